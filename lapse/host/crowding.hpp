// Finds out whether other programs want this host's core, so that spinning would do harm.
#pragma once

#include <sys/types.h>

#include <optional>

#include "lapse/host/backoff.hpp"

namespace lapse::host {

class Crowding {
 public:
  using Clock = Backoff::Clock;

  // Totals, in seconds.
  struct Reading {
    double wanted = 0;  // in which the simulator or its application process had a use for a core
    double had = 0;     // the CPU time of the two
    double stolen = 0;  // from a core, by a hypervisor
  };

  // `napped` is how long both have slept so far.
  static Reading read(Clock::time_point now, Clock::duration napped, pid_t ranks);
  // A quick look, which errs towards yes: a process that hands over to its partner stays queued for a while.
  static bool run_queues_are_long(std::size_t awake);

  bool wants_reading(Clock::time_point now) const { return now >= next_reading_; }
  void review(Clock::time_point now, const Reading& reading);
  // Whether the host has lately had a core whenever it wanted one.
  bool has_room() const { return has_room_; }

 private:
  // The kernel gives stolen time in hundredths of a second.
  static constexpr std::chrono::milliseconds period{60};

  std::optional<Reading> last_;
  bool has_room_ = false;
  Clock::time_point next_reading_;
  Backoff backoff_{period};
};

}  // namespace lapse::host
