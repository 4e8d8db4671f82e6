// Reduce-scatter: the corners of a hypercube swap halves of what they have left, the farthest first.
#include "interface/collectives/algorithms.hpp"
#include "interface/collectives/algorithms/hypercube.hpp"

namespace lapse::interface::collectives {

void reduce_scatter_recursive_halving(Schedule& schedule, const Call& call) {
  if (!call.commutative) return reduce_scatter_nonoverlapping(schedule, call);

  const Hypercube cube(call.size);
  if (cube.sits_out(call.rank)) {
    schedule.send(call.input, call.rank + 1);
    schedule.receive(call.output, call.rank + 1, IfEmpty::skip);
    return;
  }

  const Region sum = schedule.scratch(call.input.count);
  const Region spare = schedule.scratch(call.input.count);
  cube.collect(schedule, call, sum, spare);
  const int corner = cube.corner_of(call.rank);
  for (int width = cube.corners() / 2; width > 0; width /= 2) {
    const int partner = cube.last_rank(corner ^ width);
    const int ours = corner & -width;
    const Region incoming = cube.shares(call, spare, ours, width);
    schedule.exchange(cube.shares(call, sum, ours ^ width, width), partner, incoming, partner, IfEmpty::skip);
    schedule.reduce(incoming, cube.shares(call, sum, ours, width));
  }
  schedule.copy(call.partition.share(sum, call.rank), call.output);
  if (cube.paired(call.rank))
    schedule.send(call.partition.share(sum, call.rank - 1), call.rank - 1, IfEmpty::skip);
}

}  // namespace lapse::interface::collectives
