// One round of recursive doubling on any number of ranks, in which two groups swap what they know.
#pragma once

#include "interface/collectives/call.hpp"

namespace lapse::interface::collectives {

// Places are grouped in runs of `width`, a power of two. The last group may be short or empty.
class DoublingRound {
 public:
  DoublingRound(const Call& call, int width) : call_(call), width_(width) {}

  int our_first() const { return call_.place() & -width_; }
  int their_first() const { return our_first() ^ width_; }
  int end_of(int first) const { return width_ < call_.size - first ? first + width_ : call_.size; }
  bool has_other_group() const { return their_first() < call_.size; }

  // Ranks for which a short group has no partner get `theirs` from within their own group.
  void swap(Schedule& schedule, Region ours, Region theirs) const {
    const int place = call_.place();
    if (const int partner = place ^ width_; partner < call_.size) {
      schedule.exchange(ours, call_.rank_at(partner), theirs, call_.rank_at(partner));
    }
    const int served = end_of(their_first()) - their_first();
    for (int bit = width_ / 2; bit > 0; bit /= 2) {
      const int lower = place & (bit - 1);
      if (lower >= served || lower + bit < served) continue;
      if ((place & bit) == 0) {
        schedule.send(theirs, call_.rank_at(place + bit));
      } else {
        schedule.receive(theirs, call_.rank_at(place - bit));
      }
    }
  }

 private:
  const Call& call_;
  int width_;
};

}  // namespace lapse::interface::collectives
