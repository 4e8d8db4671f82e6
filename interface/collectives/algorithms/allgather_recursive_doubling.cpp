// Allgather: ranks swap all that they have along each edge of a hypercube.
#include "interface/collectives/algorithms.hpp"
#include "interface/collectives/algorithms/hypercube.hpp"

namespace lapse::interface::collectives {

void allgather_recursive_doubling(Schedule& schedule, const Call& call) {
  if (Hypercube(call.size).corners() != call.size) return allgather_bruck(schedule, call);

  schedule.copy(call.input, call.output.part(call.rank, 1));
  for (int width = 1; width < call.size; width *= 2) {
    const int partner = call.rank ^ width;
    schedule.exchange(call.output.part(call.rank & -width, width), partner,
                      call.output.part(partner & -width, width), partner);
  }
}

}  // namespace lapse::interface::collectives
