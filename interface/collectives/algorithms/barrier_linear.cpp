// Barrier: all report to rank 0, which then releases them.
#include "interface/collectives/algorithms.hpp"

namespace lapse::interface::collectives {

void barrier_linear(Schedule& schedule, const Call& call) {
  if (call.rank != 0) {
    schedule.send({}, 0);
    schedule.receive({}, 0);
    return;
  }
  for (int rank = 1; rank < call.size; ++rank) schedule.start_receive({}, rank);
  schedule.wait();
  for (int rank = 1; rank < call.size; ++rank) schedule.start_send({}, rank);
  schedule.wait();
}

}  // namespace lapse::interface::collectives
