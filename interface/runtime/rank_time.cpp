// The time that a rank reads from its clocks and spends asleep.
#include "interface/runtime/rank_time.hpp"

#include <sys/wait.h>

#include <algorithm>
#include <cerrno>

#include "interface/runtime/original.hpp"
#include "interface/runtime/pack.hpp"
#include "interface/runtime/threads.hpp"

namespace lapse::interface {
namespace {

using Phase = RankContext::Phase;

constexpr std::int64_t nanosecond = 1000;
constexpr std::int64_t microsecond = 1000 * nanosecond;
constexpr std::int64_t millisecond = 1000 * microsecond;
constexpr std::int64_t second = 1000 * millisecond;

// What a monotonic clock shows at the epoch. It is fixed where it can be, so that a program's sums of
// readings round alike in every run.
constinit timespec monotonic_epoch{.tv_sec = 1000};
constinit bool began_on_real_clocks = false;
[[gnu::tls_model("initial-exec")]] constinit thread_local std::int64_t shown_to_thread = 0;

timespec real(clockid_t clock) {
  timespec time{};
  LAPSE_ORIGINAL(clock_gettime)(clock, &time);
  return time;
}

timespec epoch(bool calendar) {
  return calendar ? timespec{.tv_sec = connected_rank().reporter().rules().epoch_seconds} : monotonic_epoch;
}

std::int64_t between(const timespec& start, const timespec& end) {
  return to_picoseconds({end.tv_sec - start.tv_sec, end.tv_nsec - start.tv_nsec});
}

std::int64_t later(std::int64_t time, std::int64_t duration) {
  return time + std::min(duration, end_of_time - time);
}

// A signal handler or a callback may come while the rank is inside the library.
bool can_ask(const RankContext& rank) {
  return is_leading_thread() && rank.guards.load(std::memory_order_relaxed) == 0;
}

// For the inside of a guard.
std::int64_t take_reading(RankContext& rank) {
  const std::int64_t time = exact_time(rank);
  const std::int64_t overhead = rank.reporter().rules().clock_overhead;
  if (rank.phase == Phase::timed) {
    rank.reporter().compute(overhead);
  } else {
    rank.untimed += overhead;
  }
  return time;
}

void pass(RankContext& rank, std::int64_t picoseconds) {
  if (rank.phase == Phase::timed) {
    rank.endpoint.sleep(picoseconds);
  } else {
    rank.untimed = later(rank.untimed, picoseconds);
  }
  rank.slept += picoseconds;
}

void really_sleep(std::int64_t picoseconds) {
  timespec left = to_timespec(picoseconds);
  while (LAPSE_ORIGINAL(nanosleep)(&left, &left) != 0 && errno == EINTR) {
  }
}

// The sleeper may be waiting for it, with a time-out.
bool has_running_child() {
  siginfo_t ended{};
  return waitid(P_ALL, 0, &ended, WEXITED | WNOHANG | WNOWAIT) == 0 && ended.si_pid == 0;
}

// The sleeper may be waiting for them, and would otherwise count its naps by the million.
void let_other_threads_work(std::int64_t picoseconds) {
  const auto others = [] { return between(real(CLOCK_THREAD_CPUTIME_ID), real(CLOCK_PROCESS_CPUTIME_ID)); };
  constexpr std::int64_t longest_nap = 10 * millisecond;
  for (std::int64_t left = picoseconds; left > 0; left -= longest_nap) {
    const std::int64_t before = others();
    really_sleep(std::min(left, longest_nap));
    if (others() - before < 50 * microsecond) return;
  }
}

}  // namespace

std::int64_t read_time() {
  RankContext& rank = connected_rank();
  if (can_ask(rank)) {
    const int error = errno;
    const ClockGuard guard;
    const std::int64_t time = show(rank, take_reading(rank));
    errno = error;
    return time;
  }
  const std::int64_t overhead = rank.reporter().rules().clock_overhead;
  if (is_leading_thread()) return rank.last_shown += overhead;
  return shown_to_thread = peek_time() + overhead;
}

std::int64_t read_cpu_time() {
  // An MPI library spins while it waits.
  const std::int64_t time = read_time();
  return std::max<std::int64_t>(time - current_rank->slept, 0);
}

std::int64_t peek_time() {
  Threads* threads = Threads::all();
  if (is_leading_thread() || threads == nullptr)
    return connected_rank().last_shown.load(std::memory_order_relaxed);
  const Threads::Progress own = threads->progress();
  return std::max(shown_to_thread,
                  (threads->start_time() != 0 ? threads->start_time() : connected_rank().last_shown.load()) +
                      own.busy + own.idle);
}

double read_clock() {
  if (current_rank->phase == Phase::before && !is_rank()) return 0;
  RankContext& rank = connected_rank();
  const bool in_team = Threads::all() != nullptr && Threads::all()->in_region() && !is_leading_thread();
  const std::int64_t time = in_team ? read_time() : take_reading(rank);
  // Nothing of the real clocks may show here, or runs would not repeat.
  return static_cast<double>(began_on_real_clocks ? time - rank.reporter().segment().origin : time) / second;
}

void sleep_for(std::int64_t picoseconds, const char* function, const void* caller) {
  RankContext& rank = connected_rank();
  const int error = errno;
  if (!can_ask(rank) || rank.forked) {
    const std::int64_t end = later(read_time(), picoseconds);
    really_sleep(picoseconds);
    catch_up(end, function, caller);
  } else if (Threads::all() != nullptr && !Threads::all()->in_region()) {
    const std::int64_t end = [&] {
      const ClockGuard guard;
      return later(exact_time(rank), picoseconds);
    }();
    let_other_threads_work(picoseconds);
    catch_up(end, function, caller);
  } else {
    const ClockGuard guard(function, caller);
    pass(rank, picoseconds);
    if (rank.pack == nullptr && has_running_child()) really_sleep(std::min(picoseconds, 100 * millisecond));
    if (rank.phase != Phase::timed) {
      // No simulator holds the rank back, and it may be waiting for another's file.
      really_sleep(std::min(picoseconds, millisecond) / rank.reporter().process().block().seats);
      if (rank.pack != nullptr) rank.pack->give_way();
    }
  }
  errno = error;
}

void catch_up(std::int64_t time, const char* function, const void* caller) {
  RankContext& rank = connected_rank();
  if (can_ask(rank)) {
    const ClockGuard guard(function, caller);
    if (const std::int64_t now = exact_time(rank); now < time) pass(rank, time - now);
  } else if (is_leading_thread()) {
    show(rank, time);
  } else {
    if (Threads::all() != nullptr) Threads::all()->idle(std::max<std::int64_t>(time - peek_time(), 0));
    shown_to_thread = std::max(shown_to_thread, time);
  }
}

timespec to_clock(std::int64_t time, bool calendar) {
  const timespec start = epoch(calendar);
  timespec reading = to_timespec(time + start.tv_nsec * nanosecond);
  reading.tv_sec += start.tv_sec;
  return reading;
}

std::int64_t from_clock(const timespec& reading, bool calendar) { return between(epoch(calendar), reading); }

timespec to_timespec(std::int64_t picoseconds) {
  return {picoseconds / second, picoseconds % second / nanosecond};
}

std::int64_t to_picoseconds(const timespec& duration) {
  constexpr std::int64_t most_seconds = end_of_time / second;
  if (duration.tv_sec >= most_seconds) return shared::never;
  return std::max<std::int64_t>(duration.tv_sec, -1000) * second + duration.tv_nsec * nanosecond;
}

std::int64_t exact_time(RankContext& rank) {
  if (!rank.computation.chosen()) rank.computation.choose(rank.reporter().block());
  if (rank.phase == Phase::timed) rank.reporter().learn_clock();
  return known_time(rank);
}

std::int64_t known_time(RankContext& rank) {
  return rank.phase == Phase::timed ? rank.reporter().segment().origin + rank.reporter().clock()
                                    : rank.untimed;
}

std::int64_t show(RankContext& rank, std::int64_t time) {
  time = std::max(time, rank.last_shown.load(std::memory_order_relaxed));
  rank.last_shown.store(time, std::memory_order_relaxed);
  return time;
}

void continue_real_clocks(RankContext& rank, const shared::Rules& rules) {
  began_on_real_clocks = true;
  rank.untimed = std::max<std::int64_t>(between({.tv_sec = rules.epoch_seconds}, real(CLOCK_REALTIME)), 0);
  rank.last_shown = rank.untimed;
  const timespec elapsed = to_timespec(rank.untimed);
  const timespec now = real(CLOCK_MONOTONIC);
  monotonic_epoch = {now.tv_sec - elapsed.tv_sec - 1, now.tv_nsec - elapsed.tv_nsec + second / nanosecond};
}

}  // namespace lapse::interface
