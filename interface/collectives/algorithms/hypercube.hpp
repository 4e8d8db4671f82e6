// Fits any number of ranks to a hypercube: the lowest ranks pair up, and each pair takes one corner.
#pragma once

#include <bit>

#include "interface/collectives/call.hpp"

namespace lapse::interface::collectives {

class Hypercube {
 public:
  explicit Hypercube(int ranks)
      : corners_(static_cast<int>(std::bit_floor<unsigned>(ranks))), pairs_(ranks - corners_) {}

  int corners() const { return corners_; }
  bool paired(int rank) const { return rank < 2 * pairs_; }
  int corner_of(int rank) const { return paired(rank) ? rank / 2 : rank - pairs_; }
  int first_rank(int corner) const { return corner < pairs_ ? 2 * corner : corner + pairs_; }
  int last_rank(int corner) const { return first_rank(corner + 1) - 1; }

  // The corner whose number has the same bits in reverse.
  int mirror(int corner) const {
    int image = 0;
    for (int bit = 1; bit < corners_; bit *= 2) image = 2 * image + ((corner & bit) != 0 ? 1 : 0);
    return image;
  }

  // For algorithms in which a corner's last rank does its work: the first of a pair hands in its input.
  bool sits_out(int rank) const { return paired(rank) && rank % 2 == 0; }

  // The other side of that: fills `sum` with the corner's inputs, reduced.
  void collect(Schedule& schedule, const Call& call, Region sum, Region spare) const {
    schedule.copy(call.input, sum);
    if (!paired(call.rank)) return;
    schedule.receive(spare, call.rank - 1);
    schedule.reduce(spare, sum);
  }

  // The shares of all ranks at so many corners.
  Region shares(const Call& call, Region vector, int first_corner, int count) const {
    return call.partition.shares(vector, first_rank(first_corner), first_rank(first_corner + count));
  }

 private:
  int corners_;
  int pairs_;
};

}  // namespace lapse::interface::collectives
