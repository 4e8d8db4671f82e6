// Barrier: exchanges along each edge of a hypercube. Ranks beyond it report to one inside.
#include "interface/collectives/algorithms.hpp"
#include "interface/collectives/algorithms/hypercube.hpp"

namespace lapse::interface::collectives {

void barrier_recursive_doubling(Schedule& schedule, const Call& call) {
  const int corners = Hypercube(call.size).corners();
  if (call.rank >= corners) return schedule.exchange({}, call.rank - corners, {}, call.rank - corners);

  const int guest = call.rank + corners;
  if (guest < call.size) schedule.receive({}, guest);
  for (int bit = 1; bit < corners; bit *= 2) schedule.exchange({}, call.rank ^ bit, {}, call.rank ^ bit);
  if (guest < call.size) schedule.send({}, guest);
}

}  // namespace lapse::interface::collectives
