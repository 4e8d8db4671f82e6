// Algorithms that are two collectives in a row: one towards rank 0, and one away from it.
#include "interface/collectives/algorithms.hpp"
#include "interface/collectives/choice.hpp"

namespace lapse::interface::collectives {
namespace {

void reduce_as_chosen(Schedule& schedule, const Call& call) { choose(Kind::reduce, call)(schedule, call); }

// Returns the call that scatters the result.
Call reduce_for_scatter(Schedule& schedule, const Call& call, Algorithm* algorithm, std::size_t bytes,
                        bool in_place) {
  Call reduce = call;
  reduce.bytes = bytes;
  reduce.output = in_place || call.rank != 0 ? call.input : schedule.scratch(call.input.count);
  algorithm(schedule, reduce);

  Call scatter = call;
  scatter.input = reduce.output;
  return scatter;
}

}  // namespace

void bcast_result(Schedule& schedule, const Call& call) {
  Call bcast = call;
  bcast.root_may_write = true;
  choose(Kind::bcast, bcast)(schedule, bcast);
}

void allreduce_linear(Schedule& schedule, const Call& call) {
  reduce_linear(schedule, call);
  bcast_linear(schedule, call);
}

void allreduce_nonoverlapping(Schedule& schedule, const Call& call) {
  reduce_as_chosen(schedule, call);
  bcast_result(schedule, call);
}

void allreduce_binomial(Schedule& schedule, const Call& call) {
  reduce_in_order_binomial(schedule, call);
  bcast_binomial(schedule, call);
}

void allgather_gather_bcast(Schedule& schedule, const Call& call) {
  gather_linear(schedule, call);
  bcast_result(schedule, call);
}

void reduce_scatter_nonoverlapping(Schedule& schedule, const Call& call) {
  scatter_linear(schedule, reduce_for_scatter(schedule, call, reduce_as_chosen, call.bytes, call.in_place()));
}

void reduce_scatter_binomial(Schedule& schedule, const Call& call) {
  scatter_linear_nonblocking(schedule,
                             reduce_for_scatter(schedule, call, reduce_in_order_binomial, call.bytes, false));
}

void reduce_scatter_block_linear(Schedule& schedule, const Call& call) {
  const Call scatter = reduce_for_scatter(schedule, call, reduce_as_chosen, call.bytes, false);
  Call by_share = scatter;
  by_share.bytes /= call.size;
  choose(Kind::scatter, by_share)(schedule, scatter);
}

}  // namespace lapse::interface::collectives
