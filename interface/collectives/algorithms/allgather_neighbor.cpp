// Allgather: each rank swaps pairs of blocks with its two neighbours in turn.
#include "interface/collectives/algorithms.hpp"

namespace lapse::interface::collectives {

void allgather_neighbor(Schedule& schedule, const Call& call) {
  if (call.size % 2 == 1) return allgather_ring(schedule, call);

  const int mate = call.rank ^ 1;
  schedule.copy(call.input, call.output.part(call.rank, 1));
  schedule.exchange(call.output.part(call.rank, 1), mate, call.output.part(mate, 1), mate);

  // The pairs come from ever farther away, and each goes on to the other side in the next step.
  const int own_pair = call.rank & ~1;
  Region latest = call.output.part(own_pair, 2);
  int side = call.rank - mate;
  for (int step = 1; step < call.size / 2; ++step, side = -side) {
    const Region next = call.output.part(call.wrap(own_pair + side * 2 * ((step + 1) / 2)), 2);
    schedule.exchange(latest, call.ahead(side), next, call.ahead(side));
    latest = next;
  }
}

}  // namespace lapse::interface::collectives
