// The C library's clocks, which show a rank simulated time.
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/times.h>

#include "interface/libc/clock_kinds.hpp"
#include "interface/runtime/original.hpp"

using namespace lapse::interface;

namespace {

constexpr std::int64_t second = 1'000'000'000'000;

timeval to_timeval(const timespec& time) { return {time.tv_sec, time.tv_nsec / 1000}; }

timespec read_calendar() { return to_clock(read_time(), true); }

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int clock_gettime(clockid_t clock, timespec* time) noexcept {
  const ClockKind kind = kind_of(clock);
  if (kind == ClockKind::real) return LAPSE_ORIGINAL(clock_gettime)(clock, time);
  *time = kind == ClockKind::cpu ? to_timespec(read_cpu_time())
                                 : to_clock(read_time(), kind == ClockKind::calendar);
  return 0;
}

int gettimeofday(timeval* time, void* zone) noexcept {
  // The header promises that it is not null, and the manual that it may be.
  timeval* const volatile wanted = time;
  timeval unwanted{};
  timeval* result = wanted;
  if (result == nullptr) result = &unwanted;
  const int status = is_rank() && zone == nullptr ? 0 : LAPSE_ORIGINAL(gettimeofday)(result, zone);
  if (is_rank()) *result = to_timeval(read_calendar());
  return status;
}

std::time_t time(std::time_t* result) noexcept {
  if (!is_rank()) return LAPSE_ORIGINAL(time)(result);
  const std::time_t seconds = read_calendar().tv_sec;
  if (result != nullptr) *result = seconds;
  return seconds;
}

int timespec_get(timespec* time, int base) noexcept {
  if (!is_rank() || base != TIME_UTC) return LAPSE_ORIGINAL(timespec_get)(time, base);
  *time = read_calendar();
  return base;
}

std::clock_t clock() noexcept {
  return is_rank() ? read_cpu_time() / (second / CLOCKS_PER_SEC) : LAPSE_ORIGINAL(clock)();
}

std::clock_t times(tms* usage) noexcept {
  const std::clock_t real = LAPSE_ORIGINAL(times)(usage);
  if (!is_rank()) return real;
  const long ticks_per_second = sysconf(_SC_CLK_TCK);
  if (usage != nullptr) {
    usage->tms_utime = read_cpu_time() / (second / ticks_per_second);
    usage->tms_stime = 0;
  }
  const timespec now = to_clock(read_time(), false);
  return now.tv_sec * ticks_per_second + now.tv_nsec * ticks_per_second / 1'000'000'000;
}

int getrusage(int who, rusage* usage) noexcept {
  const int status = LAPSE_ORIGINAL(getrusage)(who, usage);
  if (status != 0 || who == RUSAGE_CHILDREN || !is_rank()) return status;
  usage->ru_utime = to_timeval(to_timespec(read_cpu_time()));
  usage->ru_stime = {};
  return 0;
}
}
#pragma GCC visibility pop
