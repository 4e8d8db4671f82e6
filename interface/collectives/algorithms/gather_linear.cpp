// Gather: the root takes the blocks itself, in the order of the ranks.
#include "interface/collectives/algorithms.hpp"

namespace lapse::interface::collectives {
namespace {

void take_in(Schedule& schedule, const Call& call, bool one_at_a_time) {
  if (call.rank != call.root) return schedule.send(call.input, call.root, IfEmpty::skip);
  for (int rank = 0; rank < call.size; ++rank) {
    if (rank == call.root) {
      schedule.copy(call.input, call.output.part(rank, 1));
    } else {
      schedule.start_receive(call.output.part(rank, 1), rank, IfEmpty::skip);
      if (one_at_a_time) schedule.wait();
    }
  }
  schedule.wait();
}

}  // namespace

void gather_linear(Schedule& schedule, const Call& call) { take_in(schedule, call, true); }
void gather_linear_nonblocking(Schedule& schedule, const Call& call) { take_in(schedule, call, false); }

// Each rank waits to be asked. It answers in two segments, of which the first holds the whole block.
void gather_linear_sync(Schedule& schedule, const Call& call) {
  if (call.rank != call.root) {
    schedule.receive({}, call.root);
    schedule.send(call.input, call.root);
    schedule.send({}, call.root);
    return;
  }
  for (int rank = 0; rank < call.size; ++rank) {
    if (rank == call.root) continue;
    schedule.exchange({}, rank, call.output.part(rank, 1), rank);
    schedule.start_receive({}, rank);
  }
  schedule.copy(call.input, call.output.part(call.root, 1));
  schedule.wait();
}

}  // namespace lapse::interface::collectives
