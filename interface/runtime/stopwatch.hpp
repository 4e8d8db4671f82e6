// Measures the CPU time of the only thread's computations.
//
// The kernel's CPU clock takes a system call, which is as long as a short computation and upsets the one that
// follows. So the wall clock does the measuring, and the CPU clock only says how long the thread had no core.
#pragma once

#include <cstdint>
#include <ctime>

namespace lapse::interface {

// All times are nanoseconds.
std::int64_t real_time(clockid_t clock);

class Stopwatch {
 public:
  void start(std::int64_t so_far = 0);
  std::int64_t read();
  // Where no part of LAPSE wants the core, short absences are too rare to be worth their system calls.
  void expect_absences(bool expects) { shortest_absence_ = expects ? least_switch : least_disturbance; }

 private:
  // Losing the core and getting it back takes longer than this.
  static constexpr std::int64_t least_switch = 3000;
  static constexpr std::int64_t least_disturbance = 50'000;

  std::int64_t time_without_core(std::int64_t now) const;

  std::int64_t shortest_absence_ = least_switch;
  std::int64_t started_ = 0;
  std::int64_t so_far_ = 0;
  std::int64_t last_read_ = 0;
  // The two clocks at one moment, since when the thread had the core until `started_`.
  std::int64_t wall_ = 0;
  std::int64_t cpu_ = 0;
};

}  // namespace lapse::interface
