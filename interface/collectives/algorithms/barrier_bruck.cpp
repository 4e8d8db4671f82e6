// Barrier: each rank signals the ranks 1, 2, 4, ... places ahead.
#include "interface/collectives/algorithms.hpp"

namespace lapse::interface::collectives {

void barrier_bruck(Schedule& schedule, const Call& call) {
  for (int distance = 1; distance < call.size; distance *= 2) {
    schedule.exchange({}, call.ahead(distance), {}, call.ahead(-distance));
  }
}

}  // namespace lapse::interface::collectives
