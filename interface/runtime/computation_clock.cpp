// The two clocks for computation.
#include "interface/runtime/computation_clock.hpp"

#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <ctime>

[[gnu::tls_model("initial-exec")]] __thread std::uint64_t __lapse_count = 0;
// Stays bound to our definition when the executable has its own.
[[gnu::alias("__lapse_count"), gnu::tls_model("initial-exec")]] extern __thread std::uint64_t spare_counter;

namespace lapse::interface {
namespace {

using shared::Clock;

[[gnu::tls_model("initial-exec")]] thread_local std::uint64_t resumed_at = 0;

// CPU time leaves out the time for which other ranks had the core.
std::uint64_t cpu_time() {
  timespec time{};
  syscall(SYS_clock_gettime, CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<std::uint64_t>(time.tv_sec * 1'000'000'000 + time.tv_nsec);
}

std::uint64_t cost_of_reading() {
  std::array<std::uint64_t, 31> costs{};
  for (std::uint64_t& cost : costs) {
    const std::uint64_t start = cpu_time();
    cost = cpu_time() - start;
  }
  std::ranges::sort(costs);
  return costs[costs.size() / 2];
}

std::uint64_t measured_since_resuming() {
  const std::uint64_t elapsed = cpu_time() - resumed_at;
  static const std::uint64_t own_share = cost_of_reading();
  return elapsed - std::min(elapsed, own_share);
}

}  // namespace

void choose_computation_clock(shared::RankBlock& rank) {
  // The compiler would take two names of one definition for one address.
  const void* volatile in_use = &__lapse_count;
  rank.has_counter = in_use != &spare_counter;
  if (rank.clock == Clock::automatic) rank.clock = rank.has_counter ? Clock::counted : Clock::measured;
}

void resume_computation_clock(const shared::RankBlock& rank) {
  if (rank.clock == Clock::counted) {
    __lapse_count = 0;
  } else {
    resumed_at = cpu_time();
  }
}

std::int64_t read_computation_clock(const shared::RankBlock& rank) {
  const double time =
      rank.clock == Clock::counted
          ? static_cast<double>(__lapse_count) * rank.picoseconds_per_instruction
          : static_cast<double>(measured_since_resuming()) * rank.picoseconds_per_cpu_nanosecond;
  // Rounds without regard to the rounding mode that the program may have set.
  return time < 0x1p63 ? static_cast<std::int64_t>(std::round(time)) : shared::never;
}

}  // namespace lapse::interface
