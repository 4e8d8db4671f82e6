// Allreduce: whole vectors are exchanged along each edge of a hypercube.
#include <utility>

#include "interface/collectives/algorithms.hpp"
#include "interface/collectives/algorithms/hypercube.hpp"

namespace lapse::interface::collectives {

void allreduce_recursive_doubling(Schedule& schedule, const Call& call) {
  const Hypercube cube(call.size);
  if (cube.sits_out(call.rank)) {
    schedule.send(call.input, call.rank + 1);
    schedule.receive(call.output, call.rank + 1);
    return;
  }

  Region sum = schedule.scratch(call.input.count);
  Region incoming = call.output;
  cube.collect(schedule, call, sum, incoming);
  const int corner = cube.corner_of(call.rank);
  for (int bit = 1; bit < cube.corners(); bit *= 2) {
    const int partner = cube.last_rank(corner ^ bit);
    schedule.exchange(sum, partner, incoming, partner);
    if (call.rank < partner) std::swap(sum, incoming);  // the lower ranks' operand goes on the left
    schedule.reduce(incoming, sum);
  }
  if (cube.paired(call.rank)) schedule.send(sum, call.rank - 1);
  schedule.copy(sum, call.output);
}

}  // namespace lapse::interface::collectives
