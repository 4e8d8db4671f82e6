// Picks the algorithm that Open MPI 4.1 would. Every rank of a correct call picks the same.
#pragma once

#include "interface/collectives/call.hpp"

namespace lapse::interface::collectives {

using Choice = Algorithm*(const Call&);

Choice choose_barrier, choose_bcast, choose_reduce, choose_allreduce, choose_reduce_scatter,
    choose_reduce_scatter_block, choose_scan, choose_exscan, choose_gather, choose_gatherv, choose_scatter,
    choose_scatterv, choose_allgather, choose_allgatherv, choose_alltoall, choose_alltoallv, choose_alltoallw;

}  // namespace lapse::interface::collectives
