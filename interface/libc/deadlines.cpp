// Waits with a deadline. The program takes it from a simulated clock, and the kernel would compare it
// with a real one. So the wait gets the real time that is left, and a time-out moves the rank's clock.
#include <linux/futex.h>
#include <pthread.h>
#include <semaphore.h>
#include <threads.h>

#include <algorithm>
#include <cerrno>
#include <cstdarg>

#include "interface/libc/clock_kinds.hpp"
#include "interface/runtime/original.hpp"

using namespace lapse::interface;

namespace {

// `wait` takes a real deadline on the same clock, and sets errno or returns `timed_out`.
template <class Wait>
auto wait_until(clockid_t clock, const timespec* deadline, int timed_out, Wait wait,
                const void* caller = __builtin_return_address(0)) {
  const ClockKind kind = kind_of(clock);
  if (kind == ClockKind::real || !is_valid(deadline)) return wait(deadline);
  const std::int64_t end = std::min(from_clock(*deadline, kind == ClockKind::calendar), end_of_time);
  timespec now{};
  LAPSE_ORIGINAL(clock_gettime)(clock, &now);
  timespec real = to_timespec(std::max<std::int64_t>(end - peek_time(), 0) + now.tv_nsec * 1000);
  real.tv_sec += now.tv_sec;
  const auto result = wait(&real);
  const int error = errno;
  if (result == timed_out && (timed_out != -1 || error == ETIMEDOUT)) catch_up(end, "a timed wait", caller);
  errno = error;
  return result;
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

// NOLINTBEGIN(bugprone-macro-parentheses): `Object` is a type
// Defines a function that names its clock, and its twin on the calendar.
#define LAPSE_TIMED_WAIT(on_clock, on_calendar, Object, timed_out, specifier)                               \
  int on_clock(Object* object, clockid_t clock, const timespec* deadline) specifier {                       \
    return wait_until(clock, deadline, timed_out,                                                           \
                      [&](const timespec* real) { return LAPSE_ORIGINAL(on_clock)(object, clock, real); }); \
  }                                                                                                         \
  int on_calendar(Object* object, const timespec* deadline) specifier {                                     \
    return on_clock(object, CLOCK_REALTIME, deadline);                                                      \
  }
// NOLINTEND(bugprone-macro-parentheses)

LAPSE_TIMED_WAIT(pthread_mutex_clocklock, pthread_mutex_timedlock, pthread_mutex_t, ETIMEDOUT, noexcept)
LAPSE_TIMED_WAIT(pthread_rwlock_clockrdlock, pthread_rwlock_timedrdlock, pthread_rwlock_t, ETIMEDOUT,
                 noexcept)
LAPSE_TIMED_WAIT(pthread_rwlock_clockwrlock, pthread_rwlock_timedwrlock, pthread_rwlock_t, ETIMEDOUT,
                 noexcept)
LAPSE_TIMED_WAIT(sem_clockwait, sem_timedwait, sem_t, -1, noexcept(false))

int pthread_cond_clockwait(pthread_cond_t* condition, pthread_mutex_t* mutex, clockid_t clock,
                           const timespec* deadline) {
  return wait_until(clock, deadline, ETIMEDOUT, [&](const timespec* real) {
    return LAPSE_ORIGINAL(pthread_cond_clockwait)(condition, mutex, clock, real);
  });
}

// A condition does not tell its clock, but no machine has been up for as long as the calendar has run.
int pthread_cond_timedwait(pthread_cond_t* condition, pthread_mutex_t* mutex, const timespec* deadline) {
  return pthread_cond_clockwait(
      condition, mutex, deadline->tv_sec > 1'000'000'000 ? CLOCK_REALTIME : CLOCK_MONOTONIC, deadline);
}

int pthread_timedjoin_np(pthread_t thread, void** result, const timespec* deadline) {
  return wait_until(CLOCK_REALTIME, deadline, ETIMEDOUT, [&](const timespec* real) {
    return LAPSE_ORIGINAL(pthread_timedjoin_np)(thread, result, real);
  });
}

int cnd_timedwait(cnd_t* condition, mtx_t* mutex, const timespec* deadline) {
  return wait_until(CLOCK_REALTIME, deadline, thrd_timedout, [&](const timespec* real) {
    return LAPSE_ORIGINAL(cnd_timedwait)(condition, mutex, real);
  });
}

int mtx_timedlock(mtx_t* mutex, const timespec* deadline) {
  return wait_until(CLOCK_REALTIME, deadline, thrd_timedout,
                    [&](const timespec* real) { return LAPSE_ORIGINAL(mtx_timedlock)(mutex, real); });
}

// The C++ library's futures and semaphores go to the kernel by this way.
long syscall(long number, ...) noexcept {
  std::array<long, 6> words{};
  va_list arguments;
  va_start(arguments, number);
  for (long& word : words) word = va_arg(arguments, long);
  va_end(arguments);
  const auto call = [&](const void* fourth) {
    return LAPSE_ORIGINAL(syscall)(number, words[0], words[1], words[2], fourth, words[4], words[5]);
  };
  const auto* deadline = reinterpret_cast<const timespec*>(words[3]);
  const auto operation = static_cast<int>(words[1]);
  if (number != SYS_futex || (operation & FUTEX_CMD_MASK) != FUTEX_WAIT_BITSET || deadline == nullptr)
    return call(deadline);
  return wait_until((operation & FUTEX_CLOCK_REALTIME) != 0 ? CLOCK_REALTIME : CLOCK_MONOTONIC, deadline, -1,
                    call);
}
}
#pragma GCC visibility pop
