// Broadcast: the root sends to every rank.
#include "interface/collectives/algorithms.hpp"

namespace lapse::interface::collectives {

void bcast_linear(Schedule& schedule, const Call& call) {
  if (call.rank != call.root) return schedule.receive(call.output, call.root);
  for (int rank = 0; rank < call.size; ++rank) {
    if (rank != call.root) schedule.start_send(call.output, rank);
  }
  schedule.wait();
}

}  // namespace lapse::interface::collectives
