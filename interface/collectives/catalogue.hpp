// The collectives, and the names by which a machine file picks their algorithms.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

// clang-format off
#define LAPSE_COLLECTIVES(X) \
  X(barrier) X(bcast) X(gather) X(gatherv) X(scatter) X(scatterv) X(allgather) X(allgatherv) \
  X(alltoall) X(alltoallv) X(alltoallw) X(reduce) X(allreduce) X(reduce_scatter) X(reduce_scatter_block) \
  X(scan) X(exscan) X(neighbor_allgather) X(neighbor_allgatherv) X(neighbor_alltoall) X(neighbor_alltoallv) \
  X(neighbor_alltoallw)

// Collective, name, function in algorithms.hpp. A collective that has only one algorithm is not here.
#define LAPSE_ALGORITHMS(X) \
  X(barrier, linear, barrier_linear) \
  X(barrier, recursive_doubling, barrier_recursive_doubling) \
  X(barrier, bruck, barrier_bruck) \
  X(barrier, tree, barrier_tree) \
  X(bcast, linear, bcast_linear) \
  X(bcast, chain, bcast_chain) \
  X(bcast, binary, bcast_binary) \
  X(bcast, split_binary, bcast_split_binary) \
  X(bcast, binomial, bcast_binomial) \
  X(bcast, knomial, bcast_knomial) \
  X(bcast, scatter_allgather, bcast_scatter_allgather) \
  X(gather, linear, gather_linear) \
  X(gather, linear_nonblocking, gather_linear_nonblocking) \
  X(gather, linear_sync, gather_linear_sync) \
  X(gather, binomial, gather_binomial) \
  X(gatherv, linear, gather_linear) \
  X(gatherv, linear_nonblocking, gather_linear_nonblocking) \
  X(scatter, linear, scatter_linear) \
  X(scatter, linear_nonblocking, scatter_linear_nonblocking) \
  X(scatter, binomial, scatter_binomial) \
  X(scatterv, linear, scatter_linear) \
  X(scatterv, linear_nonblocking, scatter_linear_nonblocking) \
  X(allgather, linear, allgather_linear) \
  X(allgather, gather_bcast, allgather_gather_bcast) \
  X(allgather, recursive_doubling, allgather_recursive_doubling) \
  X(allgather, bruck, allgather_bruck) \
  X(allgather, ring, allgather_ring) \
  X(allgather, neighbor, allgather_neighbor) \
  X(allgatherv, linear, allgather_linear) \
  X(allgatherv, gather_bcast, allgather_gather_bcast) \
  X(allgatherv, recursive_doubling, allgather_recursive_doubling) \
  X(allgatherv, bruck, allgather_bruck) \
  X(allgatherv, ring, allgather_ring) \
  X(allgatherv, neighbor, allgather_neighbor) \
  X(alltoall, linear, alltoall_linear) \
  X(alltoall, pairwise, alltoall_pairwise) \
  X(alltoall, bruck, alltoall_bruck) \
  X(alltoallv, linear, alltoall_rank_order) \
  X(alltoallv, sparse, alltoall_sparse) \
  X(alltoallv, pairwise, alltoall_pairwise) \
  X(alltoallw, linear, alltoall_rank_order) \
  X(alltoallw, sparse, alltoall_sparse) \
  X(alltoallw, pairwise, alltoall_pairwise) \
  X(reduce, linear, reduce_linear) \
  X(reduce, chain, reduce_chain) \
  X(reduce, binary, reduce_binary) \
  X(reduce, in_order_binary, reduce_in_order_binary) \
  X(reduce, binomial, reduce_binomial) \
  X(reduce, in_order_binomial, reduce_in_order_binomial) \
  X(reduce, rabenseifner, reduce_rabenseifner) \
  X(allreduce, linear, allreduce_linear) \
  X(allreduce, nonoverlapping, allreduce_nonoverlapping) \
  X(allreduce, binomial, allreduce_binomial) \
  X(allreduce, recursive_doubling, allreduce_recursive_doubling) \
  X(allreduce, ring, allreduce_ring) \
  X(allreduce, rabenseifner, allreduce_rabenseifner) \
  X(reduce_scatter, nonoverlapping, reduce_scatter_nonoverlapping) \
  X(reduce_scatter, binomial, reduce_scatter_binomial) \
  X(reduce_scatter, recursive_halving, reduce_scatter_recursive_halving) \
  X(reduce_scatter, ring, reduce_scatter_ring) \
  X(reduce_scatter, butterfly, reduce_scatter_butterfly) \
  X(reduce_scatter_block, linear, reduce_scatter_block_linear) \
  X(reduce_scatter_block, binomial, reduce_scatter_binomial) \
  X(reduce_scatter_block, recursive_doubling, reduce_scatter_block_recursive_doubling) \
  X(reduce_scatter_block, recursive_halving, reduce_scatter_recursive_halving) \
  X(reduce_scatter_block, ring, reduce_scatter_ring) \
  X(reduce_scatter_block, butterfly, reduce_scatter_block_butterfly) \
  X(scan, linear, scan_linear) \
  X(scan, recursive_doubling, scan_recursive_doubling) \
  X(exscan, linear, exscan_linear) \
  X(exscan, recursive_doubling, exscan_recursive_doubling)
// clang-format on

namespace lapse::interface::collectives {

#define LAPSE_ENUMERATOR(kind) kind,
enum class Kind : std::uint8_t { LAPSE_COLLECTIVES(LAPSE_ENUMERATOR) };
#undef LAPSE_ENUMERATOR

#define LAPSE_NAME(kind) #kind,
inline constexpr std::string_view kind_names[] = {LAPSE_COLLECTIVES(LAPSE_NAME)};
#undef LAPSE_NAME

constexpr std::size_t index(Kind kind) { return static_cast<std::size_t>(kind); }

struct Listed {
  Kind kind;
  std::string_view name;
};

// A choice is a number: 0 for the default, and otherwise a place among the collective's entries, from 1.
#define LAPSE_LISTED(kind, name, function) {Kind::kind, #name},
inline constexpr Listed catalogue[] = {LAPSE_ALGORITHMS(LAPSE_LISTED)};
#undef LAPSE_LISTED

}  // namespace lapse::interface::collectives
