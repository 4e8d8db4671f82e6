// Allgather: each rank takes all that the ranks 1, 2, 4, ... places ahead have.
#include "interface/collectives/algorithms.hpp"

namespace lapse::interface::collectives {

void allgather_bruck(Schedule& schedule, const Call& call) {
  schedule.copy(call.input, call.output.part(call.rank, 1));
  for (int distance = 1; distance < call.size; distance *= 2) {
    const int missing = call.size - distance;
    const int blocks = distance < missing ? distance : missing;
    const int source = call.ahead(distance);
    schedule.exchange(call.output.part(call.rank, blocks), call.ahead(-distance),
                      call.output.part(source, blocks), source);
  }
}

}  // namespace lapse::interface::collectives
