// The algorithms of every collective. Their messages and the order of their operands are Open MPI 4.1's.
#pragma once

#include "interface/collectives/call.hpp"

namespace lapse::interface::collectives {

Algorithm barrier_linear, barrier_recursive_doubling, barrier_bruck, barrier_tree;

Algorithm bcast_linear, bcast_chain, bcast_binary, bcast_binomial, bcast_knomial, bcast_split_binary,
    bcast_scatter_allgather;

Algorithm reduce_linear, reduce_chain, reduce_binary, reduce_binomial, reduce_in_order_binary,
    reduce_rabenseifner;

Algorithm allreduce_linear, allreduce_nonoverlapping, allreduce_recursive_doubling, allreduce_ring,
    allreduce_rabenseifner;

Algorithm reduce_scatter_nonoverlapping, reduce_scatter_recursive_halving, reduce_scatter_ring,
    reduce_scatter_butterfly;

// These need equal shares. The algorithms of reduce_scatter serve as well.
Algorithm reduce_scatter_block_linear, reduce_scatter_block_recursive_doubling,
    reduce_scatter_block_butterfly;

Algorithm scan_linear, exscan_linear;

// The linear ones also serve gatherv and scatterv.
Algorithm gather_linear, gather_linear_sync, gather_binomial;
Algorithm scatter_linear, scatter_linear_nonblocking, scatter_binomial;

// All of these also serve allgatherv.
Algorithm allgather_gather_bcast, allgather_recursive_doubling, allgather_bruck, allgather_ring,
    allgather_neighbor;

// All but Bruck's also serve alltoallv and alltoallw.
Algorithm alltoall_linear, alltoall_rank_order, alltoall_sparse, alltoall_pairwise, alltoall_bruck,
    alltoall_in_place;

}  // namespace lapse::interface::collectives
