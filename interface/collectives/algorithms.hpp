// The algorithms of every collective. Their messages and the order of their operands follow Open MPI 4.1.
#pragma once

#include "interface/collectives/call.hpp"

namespace lapse::interface::collectives {

Algorithm barrier_linear, barrier_recursive_doubling, barrier_bruck, barrier_tree;

Algorithm bcast_linear, bcast_chain, bcast_binary, bcast_binomial, bcast_knomial, bcast_split_binary,
    bcast_scatter_allgather;
// These two end in the chosen broadcast: of packed data, and as the last part of another collective.
Algorithm bcast_packed, bcast_result;

Algorithm reduce_linear, reduce_chain, reduce_binary, reduce_binomial, reduce_in_order_binary,
    reduce_in_order_binomial, reduce_rabenseifner;

Algorithm allreduce_linear, allreduce_nonoverlapping, allreduce_recursive_doubling, allreduce_ring,
    allreduce_binomial, allreduce_rabenseifner;

Algorithm reduce_scatter_nonoverlapping, reduce_scatter_recursive_halving, reduce_scatter_ring,
    reduce_scatter_binomial, reduce_scatter_butterfly;

// These need equal shares. The algorithms of reduce_scatter serve as well.
Algorithm reduce_scatter_block_linear, reduce_scatter_block_recursive_doubling,
    reduce_scatter_block_butterfly;

Algorithm scan_linear, exscan_linear, scan_recursive_doubling, exscan_recursive_doubling;

// The linear ones also serve gatherv and scatterv.
Algorithm gather_linear, gather_linear_nonblocking, gather_linear_sync, gather_binomial;
Algorithm scatter_linear, scatter_linear_nonblocking, scatter_binomial;

// All of these also serve allgatherv.
Algorithm allgather_linear, allgather_gather_bcast, allgather_recursive_doubling, allgather_bruck,
    allgather_ring, allgather_neighbor;

// All but Bruck's also serve alltoallv and alltoallw.
Algorithm alltoall_linear, alltoall_rank_order, alltoall_sparse, alltoall_pairwise, alltoall_bruck,
    alltoall_in_place;

// They also serve the forms whose names end in v and w.
Algorithm neighborhood_allgather, neighborhood_alltoall;

// For inter-communicators. The last two also serve their collectives' other forms.
Algorithm barrier_inter, bcast_inter, gather_inter, gatherv_inter, scatter_inter, scatterv_inter,
    allgather_inter, allgatherv_inter, reduce_inter, allreduce_inter, reduce_scatter_inter, alltoall_inter;

}  // namespace lapse::interface::collectives
