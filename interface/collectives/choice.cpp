// The choice of algorithm for each form of each collective. The long tables are in files of their own.
#include "interface/collectives/choice.hpp"

#include <algorithm>

#include "interface/collectives/algorithms.hpp"
#include "interface/collectives/algorithms/hypercube.hpp"
#include "interface/collectives/choice_table.hpp"

namespace lapse::interface::collectives {
namespace {

#define LAPSE_FUNCTION(kind, name, function) function,
constexpr Algorithm* listed_functions[] = {LAPSE_ALGORITHMS(LAPSE_FUNCTION)};

template <Algorithm* algorithm>
Algorithm* always(const Call& /*call*/) {
  return algorithm;
}

bool fills_hypercube(const Call& call) {
  return call.input.count >= static_cast<std::size_t>(Hypercube(call.size).corners());
}

Algorithm* choose_ibcast(const Call& call) { return call.size <= 4 ? bcast_linear : bcast_binomial; }

Algorithm* choose_ireduce(const Call& call) {
  if (call.commutative && call.size > 2 && fills_hypercube(call)) return reduce_rabenseifner;
  if (call.size > 4 || call.bytes < 64 * KiB || !call.commutative) return reduce_in_order_binomial;
  return reduce_chain;
}

Algorithm* choose_iallreduce(const Call& call) {
  if (call.size < 4 || call.bytes < 64 * KiB || !call.commutative || call.in_place())
    return allreduce_binomial;
  return fills_hypercube(call) ? allreduce_rabenseifner : allreduce_ring;
}

struct Defaults {
  Choice* blocking;
  Choice* nonblocking;
  Algorithm* inter;  // null if the collective is not defined on inter-communicators
};

// In the order of `Kind`.
constexpr Defaults defaults[] = {
    {choose_barrier, always<barrier_bruck>, barrier_inter},
    {choose_bcast, choose_ibcast, bcast_inter},
    {choose_gather, always<gather_linear_nonblocking>, gather_inter},
    {always<gather_linear>, always<gather_linear_nonblocking>, gatherv_inter},
    {choose_scatter, always<scatter_linear_nonblocking>, scatter_inter},
    {always<scatter_linear>, always<scatter_linear_nonblocking>, scatterv_inter},
    {choose_allgather, always<allgather_linear>, allgather_inter},
    {choose_allgatherv, always<allgather_linear>, allgatherv_inter},
    {choose_alltoall, always<alltoall_rank_order>, alltoall_inter},
    {choose_alltoallv, always<alltoall_sparse>, alltoall_inter},
    {always<alltoall_sparse>, always<alltoall_sparse>, alltoall_inter},
    {choose_reduce, choose_ireduce, reduce_inter},
    {choose_allreduce, choose_iallreduce, allreduce_inter},
    {choose_reduce_scatter, always<reduce_scatter_binomial>, reduce_scatter_inter},
    {choose_reduce_scatter_block, always<reduce_scatter_binomial>, reduce_scatter_inter},
    {always<scan_linear>, always<scan_linear>, nullptr},
    {always<exscan_linear>, always<exscan_linear>, nullptr},
    {always<neighborhood_allgather>, always<neighborhood_allgather>, nullptr},
    {always<neighborhood_allgather>, always<neighborhood_allgather>, nullptr},
    {always<neighborhood_alltoall>, always<neighborhood_alltoall>, nullptr},
    {always<neighborhood_alltoall>, always<neighborhood_alltoall>, nullptr},
    {always<neighborhood_alltoall>, always<neighborhood_alltoall>, nullptr},
};
static_assert(std::size(defaults) == std::size(kind_names));
static_assert(std::ranges::is_sorted(catalogue, {}, &Listed::kind));

}  // namespace

Algorithm* choose(Kind kind, const Call& call) {
  const Defaults& usual = defaults[index(kind)];
  if (call.inter()) return usual.inter;
  if (const int named = call.choices != nullptr ? call.choices[index(kind)] : 0; named != 0) {
    return listed_functions[std::ranges::find(catalogue, kind, &Listed::kind) - catalogue + named - 1];
  }
  return (call.nonblocking ? usual.nonblocking : usual.blocking)(call);
}

}  // namespace lapse::interface::collectives
