// When to try again what has failed for want of a core.
#pragma once

#include <algorithm>
#include <chrono>

namespace lapse::host {

class Backoff {
 public:
  using Clock = std::chrono::steady_clock;

  explicit Backoff(Clock::duration shortest) : shortest_(shortest) {}

  bool allows(Clock::time_point now) const { return now >= next_trial_; }

  // Each failure doubles the pause, and each success halves it.
  void record(Clock::time_point now, bool has_failed) {
    pause_ = has_failed ? std::clamp(2 * pause_, shortest_, longest) : pause_ / 2;
    if (has_failed) next_trial_ = now + pause_;
  }

 private:
  static constexpr Clock::duration longest = std::chrono::seconds(2);

  Clock::duration shortest_;
  Clock::duration pause_{};
  Clock::time_point next_trial_;
};

}  // namespace lapse::host
