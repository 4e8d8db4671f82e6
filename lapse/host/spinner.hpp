// Lets a lone simulator and its application processes wait for each other by spinning, on a core each. A
// question then costs a few cache misses in place of two switches. If there is no core left for the
// simulator, the processes still spin, since a core that has gone idle comes back slowly and with cold
// caches.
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

  // For the simulator.
  bool is_on() const { return segment_->spinners.load(std::memory_order_relaxed) == shared::Spinners::all; }
  // To be called about 50 times a second.
  void review(Clock::time_point now, shared::Spinners wanted);
  // Spins for a while, and says whether the simulator's bell has rung.
  bool await_ring(std::uint32_t rings, Clock::time_point now);
  Clock::duration spun() const { return spun_; }

 private:
  struct Reading {
    Clock::time_point time;
    std::chrono::nanoseconds processes_queued{};
    std::chrono::nanoseconds simulator_queued;
    std::chrono::nanoseconds simulator_ran;
  };

  std::optional<Reading> read(Clock::time_point now) const;

  const appsim::Segment& segment_;
  std::optional<Reading> trial_;  // its start
  Backoff backoff_{std::chrono::milliseconds(10)};
  Clock::duration spun_{};
};

}  // namespace lapse::host
