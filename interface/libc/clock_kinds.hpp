// What each of the C library's clocks shows a rank.
#pragma once

#include <ctime>

#include "interface/runtime/rank_time.hpp"

namespace lapse::interface {

enum class ClockKind { real, calendar, monotonic, cpu };

inline ClockKind kind_of(clockid_t clock) {
  if (!is_rank()) return ClockKind::real;
  switch (clock) {
    case CLOCK_REALTIME:
    case CLOCK_REALTIME_COARSE:
    case CLOCK_TAI:
      return ClockKind::calendar;
    case CLOCK_MONOTONIC:
    case CLOCK_MONOTONIC_COARSE:
    case CLOCK_MONOTONIC_RAW:
    case CLOCK_BOOTTIME:
      return ClockKind::monotonic;
    case CLOCK_PROCESS_CPUTIME_ID:
    case CLOCK_THREAD_CPUTIME_ID:
      return ClockKind::cpu;
    default:
      return ClockKind::real;
  }
}

inline bool is_valid(const timespec* time) {
  return time != nullptr && time->tv_sec >= 0 && time->tv_nsec >= 0 && time->tv_nsec < 1'000'000'000;
}

}  // namespace lapse::interface
