// The ways to sleep, which cost a rank simulated time only.
#include <poll.h>
#include <sys/select.h>
#include <threads.h>

#include "interface/libc/clock_kinds.hpp"
#include "interface/runtime/original.hpp"

using namespace lapse::interface;

namespace {

// Says no if the C library is to deal with the call.
bool slept(const timespec* duration, const char* function, const void* caller = __builtin_return_address(0)) {
  if (!is_valid(duration) || !is_rank()) return false;
  sleep_for(to_picoseconds(*duration), function, caller);
  return true;
}

bool slept(const timespec& duration, const char* function, const void* caller = __builtin_return_address(0)) {
  return slept(&duration, function, caller);
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

unsigned sleep(unsigned seconds) {
  return slept({.tv_sec = seconds}, "sleep") ? 0 : LAPSE_ORIGINAL(sleep)(seconds);
}

int usleep(useconds_t microseconds) {
  const timespec duration{microseconds / 1'000'000, microseconds % 1'000'000 * 1000L};
  return slept(duration, "usleep") ? 0 : LAPSE_ORIGINAL(usleep)(microseconds);
}

int nanosleep(const timespec* duration, timespec* left) {
  return slept(duration, "nanosleep") ? 0 : LAPSE_ORIGINAL(nanosleep)(duration, left);
}

int thrd_sleep(const timespec* duration, timespec* left) {
  return slept(duration, "thrd_sleep") ? 0 : LAPSE_ORIGINAL(thrd_sleep)(duration, left);
}

int clock_nanosleep(clockid_t clock, int flags, const timespec* time, timespec* left) {
  const ClockKind kind = kind_of(clock);
  if ((kind != ClockKind::calendar && kind != ClockKind::monotonic) || !is_valid(time))
    return LAPSE_ORIGINAL(clock_nanosleep)(clock, flags, time, left);
  const std::int64_t duration = (flags & TIMER_ABSTIME) == 0
                                    ? to_picoseconds(*time)
                                    : from_clock(*time, kind == ClockKind::calendar) - read_time();
  if (duration > 0) sleep_for(duration, "clock_nanosleep", __builtin_return_address(0));
  return 0;
}

// With nothing to watch, these only sleep.
int select(int descriptors, fd_set* reading, fd_set* writing, fd_set* failing, timeval* time) {
  const bool watches = descriptors > 0 && (reading != nullptr || writing != nullptr || failing != nullptr);
  if (watches || time == nullptr ||
      !slept({time->tv_sec + time->tv_usec / 1'000'000, time->tv_usec % 1'000'000 * 1000}, "select"))
    return LAPSE_ORIGINAL(select)(descriptors, reading, writing, failing, time);
  *time = {};
  return 0;
}

int pselect(int descriptors, fd_set* reading, fd_set* writing, fd_set* failing, const timespec* time,
            const sigset_t* mask) {
  const bool watches = descriptors > 0 && (reading != nullptr || writing != nullptr || failing != nullptr);
  return !watches && mask == nullptr && slept(time, "pselect")
             ? 0
             : LAPSE_ORIGINAL(pselect)(descriptors, reading, writing, failing, time, mask);
}

int ppoll(pollfd* watched, nfds_t count, const timespec* time, const sigset_t* mask) {
  return count == 0 && mask == nullptr && slept(time, "ppoll")
             ? 0
             : LAPSE_ORIGINAL(ppoll)(watched, count, time, mask);
}

int poll(pollfd* watched, nfds_t count, int milliseconds) {
  const timespec duration{milliseconds / 1000, milliseconds % 1000 * 1'000'000L};
  return count == 0 && slept(duration, "poll") ? 0 : LAPSE_ORIGINAL(poll)(watched, count, milliseconds);
}
}
#pragma GCC visibility pop
