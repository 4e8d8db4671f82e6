// Scatter: the root sends each rank its share, in the order of the ranks.
#include "interface/collectives/algorithms.hpp"

namespace lapse::interface::collectives {
namespace {

void hand_out(Schedule& schedule, const Call& call, bool one_at_a_time) {
  if (call.rank != call.root) return schedule.receive(call.output, call.root, IfEmpty::skip);
  for (int rank = 0; rank < call.size; ++rank) {
    const Region share = call.partition.share(call.input, rank);
    if (rank == call.root) {
      schedule.copy(share, call.output);
    } else {
      schedule.start_send(share, rank, IfEmpty::skip);
      if (one_at_a_time) schedule.wait();
    }
  }
  schedule.wait();
}

}  // namespace

void scatter_linear(Schedule& schedule, const Call& call) { hand_out(schedule, call, true); }
void scatter_linear_nonblocking(Schedule& schedule, const Call& call) { hand_out(schedule, call, false); }

}  // namespace lapse::interface::collectives
