// Collectives between two groups. Most are collectives within each, whose ranks 0, the leaders, do the rest.
#include "interface/collectives/algorithms.hpp"
#include "interface/collectives/algorithms/trees.hpp"
#include "interface/collectives/choice.hpp"

namespace lapse::interface::collectives {
namespace {

bool leads(const Call& call) { return call.rank == 0; }

Call within_group(const Call& call) {
  Call local = call;
  local.remote_size = 0;
  local.root = 0;
  return local;
}

// Gathers or reduces the group's inputs. Returns where the leader has the result.
Region collect(Schedule& schedule, const Call& call, Kind kind) {
  Call local = within_group(call);
  if (leads(call)) local.output = schedule.scratch(kind == Kind::gather ? call.size : call.input.count);
  choose(kind, local)(schedule, local);
  return local.output;
}

void collect_for_root(Schedule& schedule, const Call& call, Kind kind) {
  if (call.rank == call.root) return schedule.receive(call.output, call.remote(0));
  const Region result = collect(schedule, call, kind);
  if (leads(call)) schedule.send(result, call.root);
}

void spread_output(Schedule& schedule, const Call& call) {
  Call local = within_group(call);
  local.bytes = call.remote_bytes;
  if (local.bytes != 0) bcast_result(schedule, local);
}

void swap_collected(Schedule& schedule, const Call& call, Kind kind) {
  const Region ours = call.bytes != 0 ? collect(schedule, call, kind) : Region{};
  if (leads(call)) schedule.exchange(ours, call.remote(0), call.output, call.remote(0), IfEmpty::skip);
  spread_output(schedule, call);
}

void start_receives(Schedule& schedule, const Call& call) {
  for (int rank = 0; rank < call.remote_size; ++rank)
    schedule.start_receive(call.output.part(rank, 1), call.remote(rank), IfEmpty::skip);
}

void start_sends(Schedule& schedule, const Call& call) {
  for (int rank = 0; rank < call.remote_size; ++rank)
    schedule.start_send(call.input.part(rank, 1), call.remote(rank), IfEmpty::skip);
}

}  // namespace

void barrier_inter(Schedule& schedule, const Call& call) {
  const Call local = within_group(call);
  const Tree tree = Tree::in_order_binomial(local);
  for (const int child : tree.children()) schedule.receive({}, child);
  if (leads(call)) {
    schedule.exchange({}, call.remote(0), {}, call.remote(0));
  } else {
    schedule.send({}, tree.parent());
  }
  bcast_binomial(schedule, local);
}

void bcast_inter(Schedule& schedule, const Call& call) {
  if (call.rank == call.root) return schedule.send(call.output, call.remote(0));
  if (leads(call)) schedule.receive(call.output, call.root);
  bcast_result(schedule, within_group(call));
}

void gather_inter(Schedule& schedule, const Call& call) { collect_for_root(schedule, call, Kind::gather); }

void reduce_inter(Schedule& schedule, const Call& call) { collect_for_root(schedule, call, Kind::reduce); }

void allgather_inter(Schedule& schedule, const Call& call) { swap_collected(schedule, call, Kind::gather); }

void allreduce_inter(Schedule& schedule, const Call& call) { swap_collected(schedule, call, Kind::reduce); }

void scatter_inter(Schedule& schedule, const Call& call) {
  if (call.rank == call.root) return schedule.send(call.input, call.remote(0));
  Call local = within_group(call);
  if (leads(call)) {
    local.input = schedule.scratch(call.size);
    schedule.receive(local.input, call.root);
  }
  choose(Kind::scatter, local)(schedule, local);
}

void reduce_scatter_inter(Schedule& schedule, const Call& call) {
  Call local = within_group(call);
  const Region ours = collect(schedule, call, Kind::reduce);
  if (leads(call)) {
    local.input = schedule.scratch(call.input.count);
    schedule.exchange(ours, call.remote(0), local.input, call.remote(0));
  }
  scatter_linear(schedule, local);
}

// A leader does not know the counts of its own group, so blocks of varying size cross directly.
void gatherv_inter(Schedule& schedule, const Call& call) {
  if (call.rank != call.root) return schedule.send(call.input, call.root, IfEmpty::skip);
  start_receives(schedule, call);
  schedule.wait();
}

void scatterv_inter(Schedule& schedule, const Call& call) {
  if (call.rank != call.root) return schedule.receive(call.output, call.root, IfEmpty::skip);
  start_sends(schedule, call);
  schedule.wait();
}

void allgatherv_inter(Schedule& schedule, const Call& call) {
  if (leads(call)) start_receives(schedule, call);
  schedule.send(call.input, call.remote(0), IfEmpty::skip);
  spread_output(schedule, call);
}

void alltoall_inter(Schedule& schedule, const Call& call) {
  start_receives(schedule, call);
  start_sends(schedule, call);
  schedule.wait();
}

}  // namespace lapse::interface::collectives
