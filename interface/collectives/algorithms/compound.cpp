// Algorithms that are two collectives in a row: one towards rank 0, and one away from it.
#include "interface/collectives/algorithms.hpp"
#include "interface/collectives/choice.hpp"

namespace lapse::interface::collectives {
namespace {

// Returns the call that scatters the result.
Call reduce_for_scatter(Schedule& schedule, const Call& call, std::size_t bytes, bool in_place) {
  Call reduce = call;
  reduce.bytes = bytes;
  reduce.output = in_place || call.rank != 0 ? call.input : schedule.scratch(call.input.count);
  choose_reduce(reduce)(schedule, reduce);

  Call scatter = call;
  scatter.input = reduce.output;
  return scatter;
}

}  // namespace

void allreduce_linear(Schedule& schedule, const Call& call) {
  reduce_linear(schedule, call);
  bcast_linear(schedule, call);
}

void allreduce_nonoverlapping(Schedule& schedule, const Call& call) {
  choose_reduce(call)(schedule, call);
  choose_bcast(call)(schedule, call);
}

void allgather_gather_bcast(Schedule& schedule, const Call& call) {
  gather_linear(schedule, call);
  choose_bcast(call)(schedule, call);
}

void reduce_scatter_nonoverlapping(Schedule& schedule, const Call& call) {
  scatter_linear(schedule, reduce_for_scatter(schedule, call, call.bytes, call.in_place()));
}

void reduce_scatter_block_linear(Schedule& schedule, const Call& call) {
  const Call scatter = reduce_for_scatter(schedule, call, call.bytes * call.size, false);
  choose_scatter(scatter)(schedule, scatter);
}

}  // namespace lapse::interface::collectives
