// Reduce and allreduce: recursive halving leaves a reduced piece at each corner of a hypercube, and the
// same steps in reverse bring the pieces together.
#include "interface/collectives/algorithms.hpp"
#include "interface/collectives/algorithms/hypercube.hpp"

namespace lapse::interface::collectives {
namespace {

bool can_halve(const Call& call) {
  return call.commutative && call.input.count >= static_cast<std::size_t>(Hypercube(call.size).corners());
}

Region half(Region whole, bool upper) {
  const std::size_t lower = whole.count / 2;
  return upper ? whole.part(lower, whole.count - lower) : whole.part(0, lower);
}

// What a corner is left with after the halvings for all bits below `limit`.
Region piece(Region vector, int corner, int limit) {
  for (int bit = 1; bit < limit; bit *= 2) vector = half(vector, (corner & bit) != 0);
  return vector;
}

// The first rank of a pair works for both. Returns whether this rank holds a piece.
bool scatter_reduced(Schedule& schedule, const Call& call, const Hypercube& cube, Region vector) {
  schedule.copy(call.input, vector);
  const Region incoming = schedule.scratch(half(vector, true).count);
  const auto halve = [&](Region whole, int partner) {
    const Region kept = half(whole, call.rank > partner);
    schedule.exchange(half(whole, call.rank < partner), partner, incoming.part(0, kept.count), partner);
    schedule.reduce(incoming.part(0, kept.count), kept);
  };

  if (cube.paired(call.rank)) {
    halve(vector, call.rank ^ 1);
    if (call.rank % 2 == 1) {
      schedule.send(half(vector, true), call.rank - 1);
      return false;
    }
    schedule.receive(half(vector, true), call.rank + 1);
  }
  const int corner = cube.corner_of(call.rank);
  for (int bit = 1; bit < cube.corners(); bit *= 2)
    halve(piece(vector, corner, bit), cube.first_rank(corner ^ bit));
  return true;
}

}  // namespace

void allreduce_rabenseifner(Schedule& schedule, const Call& call) {
  if (!can_halve(call)) return allreduce_linear(schedule, call);

  const Hypercube cube(call.size);
  if (!scatter_reduced(schedule, call, cube, call.output))
    return schedule.receive(call.output, call.rank - 1);
  const int corner = cube.corner_of(call.rank);
  for (int bit = cube.corners() / 2; bit > 0; bit /= 2) {
    const int partner = cube.first_rank(corner ^ bit);
    schedule.exchange(piece(call.output, corner, 2 * bit), partner, piece(call.output, corner ^ bit, 2 * bit),
                      partner);
  }
  if (cube.paired(call.rank)) schedule.send(call.output, call.rank + 1);
}

void reduce_rabenseifner(Schedule& schedule, const Call& call) {
  if (!can_halve(call)) return reduce_linear(schedule, call);

  const Hypercube cube(call.size);
  const Region vector = call.rank == call.root ? call.output : schedule.scratch(call.input.count);
  const bool has_piece = scatter_reduced(schedule, call, cube, vector);

  // A root without a corner takes over rank 0's.
  const bool takeover = cube.paired(call.root) && call.root % 2 == 1;
  const int goal = takeover ? 0 : cube.corner_of(call.root);
  if (takeover && call.rank == 0) return schedule.send(piece(vector, 0, cube.corners()), call.root);
  if (takeover && call.rank == call.root) {
    schedule.receive(piece(vector, 0, cube.corners()), 0);
  } else if (!has_piece) {
    return;
  }

  const int corner = call.rank == call.root ? goal : cube.corner_of(call.rank);
  for (int bit = cube.corners() / 2; bit > 0; bit /= 2) {
    const int partner = (corner ^ bit) == goal ? call.root : cube.first_rank(corner ^ bit);
    if (((corner ^ goal) & bit) != 0) return schedule.send(piece(vector, corner, 2 * bit), partner);
    schedule.receive(piece(vector, corner ^ bit, 2 * bit), partner);
  }
}

}  // namespace lapse::interface::collectives
