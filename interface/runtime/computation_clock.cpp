// The two clocks for computation.
#include "interface/runtime/computation_clock.hpp"

#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <ctime>

[[gnu::tls_model("initial-exec")]] __thread std::uint64_t __lapse_count = 0;

namespace lapse::interface {
namespace {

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

}  // namespace

void resume_measuring() { resumed_at = cpu_time(); }

std::uint64_t measured_since_resuming() {
  const std::uint64_t elapsed = cpu_time() - resumed_at;
  static const std::uint64_t own_share = cost_of_reading();
  return elapsed - std::min(elapsed, own_share);
}

}  // namespace lapse::interface
