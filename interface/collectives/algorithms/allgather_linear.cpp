// Allgather: each rank sends its block to every other at once.
#include "interface/collectives/algorithms.hpp"

namespace lapse::interface::collectives {

void allgather_linear(Schedule& schedule, const Call& call) {
  schedule.copy(call.input, call.output.part(call.rank, 1));
  for (int rank = 0; rank < call.size; ++rank) {
    if (rank == call.rank) continue;
    schedule.start_receive(call.output.part(rank, 1), rank);
    schedule.start_send(call.input, rank);
  }
  schedule.wait();
}

}  // namespace lapse::interface::collectives
