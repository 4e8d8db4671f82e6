// Lets a lone simulator and its only application process wait for each other by spinning, on a core each. A
// question then costs a few cache misses in place of two switches.
#pragma once

#include <sys/types.h>

#include <chrono>
#include <optional>

#include "appsim/segment.hpp"
#include "lapse/host/backoff.hpp"

namespace lapse::host {

class Spinner {
 public:
  using Clock = std::chrono::steady_clock;

  explicit Spinner(const appsim::Segment& segment) : segment_(segment) {}

  bool is_on() const { return trial_.has_value(); }
  // To be called about 50 times a second. It is `wanted` if the two take short turns and may use two cores.
  void review(Clock::time_point now, pid_t ranks, bool wanted);
  // Spins for a while, and says whether the simulator's bell has rung.
  bool await_ring(std::uint32_t rings, Clock::time_point now);
  Clock::duration spun() const { return spun_; }

 private:
  struct Reading {
    Clock::time_point time;
    std::chrono::nanoseconds without_core;  // of the two together
  };

  static std::optional<Reading> read(Clock::time_point now, pid_t ranks);

  const appsim::Segment& segment_;
  std::optional<Reading> trial_;  // its start
  Backoff backoff_{std::chrono::milliseconds(10)};
  Clock::duration spun_{};
};

}  // namespace lapse::host
