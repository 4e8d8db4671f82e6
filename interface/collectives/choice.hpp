// Picks the algorithm for a call. Every rank of a correct call picks the same.
#pragma once

#include "interface/collectives/call.hpp"
#include "interface/collectives/catalogue.hpp"

namespace lapse::interface::collectives {

// The one that the machine names, or else the one that Open MPI 4.1 would pick.
Algorithm* choose(Kind kind, const Call& call);

// Open MPI's choices for blocking calls on intra-communicators.
using Choice = Algorithm*(const Call&);

Choice choose_barrier, choose_bcast, choose_reduce, choose_allreduce, choose_reduce_scatter,
    choose_reduce_scatter_block, choose_gather, choose_scatter, choose_allgather, choose_allgatherv,
    choose_alltoall, choose_alltoallv;

}  // namespace lapse::interface::collectives
