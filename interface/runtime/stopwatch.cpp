// Measures the CPU time of the only thread's computations.
#include "interface/runtime/stopwatch.hpp"

#include <algorithm>

#include "interface/runtime/original.hpp"

namespace lapse::interface {
namespace {

// The two clocks drift apart, by interrupts that are charged to nobody.
constexpr std::int64_t longest_trust = 1'000'000;

}  // namespace

std::int64_t real_time(clockid_t clock) {
  timespec time{};
  LAPSE_ORIGINAL(clock_gettime)(clock, &time);
  return time.tv_sec * 1'000'000'000 + time.tv_nsec;
}

void Stopwatch::start(std::int64_t so_far) {
  so_far_ = so_far;
  started_ = real_time(CLOCK_MONOTONIC);
  if (started_ - last_read_ < shortest_absence_ && started_ - wall_ < longest_trust) return;
  cpu_ = real_time(CLOCK_THREAD_CPUTIME_ID);
  started_ = wall_ = real_time(CLOCK_MONOTONIC);
}

std::int64_t Stopwatch::read() {
  const std::int64_t now = last_read_ = real_time(CLOCK_MONOTONIC);
  const std::int64_t lost = now - started_ < shortest_absence_ ? 0 : time_without_core(now);
  // Then the next start compares the clocks anew.
  if (lost != 0) last_read_ = 0;
  return so_far_ + std::max<std::int64_t>(now - started_ - lost, 0);
}

std::int64_t Stopwatch::time_without_core(std::int64_t now) const {
  const std::int64_t lost = (now - wall_) - (real_time(CLOCK_THREAD_CPUTIME_ID) - cpu_);
  return lost < shortest_absence_ / 3 ? 0 : lost;
}

}  // namespace lapse::interface
