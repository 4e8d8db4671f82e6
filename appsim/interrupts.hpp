// The interrupts that arriving messages cost one rank. Like a detour, one delays the rank only if it begins
// while the rank computes, so it does not matter how a computation is cut up.
#pragma once

#include <queue>

#include "appsim/noise.hpp"

namespace lapse::appsim {

class Interrupts {
 public:
  Interrupts(const Noise& noise, shared::Rank rank) : noise_(noise), rank_(rank) {}

  void begin_computation(Time start, Time length) {
    start_ = start;
    end_ = end_of_computation(noise_, rank_, start, length);
    take();
  }
  // Of the latest computation. It is final once every arrival before it has been added.
  Time end() const { return end_; }

  // No later computation begins before `past`, and no later arrival comes before it.
  void add(Time arrival, Time cost, Time past) {
    coming_.emplace(arrival, cost);
    take();
    forget_before(past);
  }

  // Of those that are known, none begins from `time` up to this.
  Time first_from(Time time, Time past) {
    forget_before(past);
    return coming_.empty() ? whoa::never : std::max(time, coming_.top().first);
  }

 private:
  using Interrupt = std::pair<Time, Time>;  // its start and its length

  void take() {
    for (; !coming_.empty() && coming_.top().first < end_; coming_.pop()) {
      const auto [arrival, cost] = coming_.top();
      if (arrival >= start_) end_ = end_of_computation(noise_, rank_, end_, cost);
    }
  }

  void forget_before(Time past) {
    while (!coming_.empty() && coming_.top().first < past) coming_.pop();
  }

  const Noise& noise_;
  shared::Rank rank_;
  std::priority_queue<Interrupt, std::vector<Interrupt>, std::greater<>> coming_;
  Time start_;
  Time end_;
};

}  // namespace lapse::appsim
