// Reduce-scatter: the corners of a hypercube swap halves of what they have left, the nearest first, which
// keeps the operands in order.
#include <utility>

#include "interface/collectives/algorithms.hpp"
#include "interface/collectives/algorithms/hypercube.hpp"

namespace lapse::interface::collectives {
namespace {

// Returns the one of the two vectors in which the shares of the corner's mirror image are complete.
Region halve(Schedule& schedule, const Call& call, const Hypercube& cube, Region sum, Region spare) {
  const int corner = cube.corner_of(call.rank);
  const int image = cube.mirror(corner);
  for (int bit = 1, width = cube.corners() / 2; width > 0; bit *= 2, width /= 2) {
    const int partner = cube.last_rank(corner ^ bit);
    const int kept = image & -width;
    schedule.exchange(cube.shares(call, sum, kept ^ width, width), partner,
                      cube.shares(call, spare, kept, width), partner);
    if (call.rank < partner) std::swap(sum, spare);
    schedule.reduce(cube.shares(call, spare, kept, width), cube.shares(call, sum, kept, width));
  }
  return sum;
}

}  // namespace

void reduce_scatter_butterfly(Schedule& schedule, const Call& call) {
  const Hypercube cube(call.size);
  const int image = cube.last_rank(cube.mirror(cube.corner_of(call.rank)));
  if (cube.sits_out(call.rank)) {
    schedule.send(call.input, call.rank + 1);
    schedule.receive(call.output, image);
    return;
  }

  const Region start = schedule.scratch(call.input.count);
  const Region spare = schedule.scratch(call.input.count);
  cube.collect(schedule, call, start, spare);
  const Region sum = halve(schedule, call, cube, start, spare);
  if (cube.paired(image)) schedule.send(call.partition.share(sum, image - 1), image - 1);
  if (image == call.rank) return schedule.copy(call.partition.share(sum, image), call.output);
  schedule.exchange(call.partition.share(sum, image), image, call.output, image);
}

// On a full hypercube, equal shares can be mirrored beforehand, which saves the last exchange.
void reduce_scatter_block_butterfly(Schedule& schedule, const Call& call) {
  const Hypercube cube(call.size);
  if (cube.corners() != call.size) return reduce_scatter_butterfly(schedule, call);

  const Region start = schedule.scratch(call.input.count);
  for (int rank = 0; rank < call.size; ++rank) {
    schedule.copy(call.partition.share(call.input, rank), call.partition.share(start, cube.mirror(rank)));
  }
  const Region sum = halve(schedule, call, cube, start, schedule.scratch(call.input.count));
  schedule.copy(call.partition.share(sum, cube.mirror(call.rank)), call.output);
}

}  // namespace lapse::interface::collectives
