// The two clocks for computation.
#include "interface/runtime/computation_clock.hpp"

#include <algorithm>
#include <array>

#include "interface/runtime/original.hpp"
#include "interface/runtime/threads.hpp"

[[gnu::tls_model("initial-exec")]] __thread std::uint64_t __lapse_count = 0;
// Stays bound to our definition when the executable has its own.
[[gnu::alias("__lapse_count"), gnu::tls_model("initial-exec")]] extern __thread std::uint64_t spare_counter;

namespace lapse::interface {
namespace {

using shared::Clock;

// Ranks take turns only inside the library, so one for the process will do.
std::uint64_t resumed_at = 0;

// CPU time leaves out the time for which other ranks had the core.
std::uint64_t cpu_time(clockid_t clock) {
  timespec time{};
  LAPSE_ORIGINAL(clock_gettime)(clock, &time);
  return static_cast<std::uint64_t>(time.tv_sec * 1'000'000'000 + time.tv_nsec);
}

std::uint64_t cost_of_reading() {
  std::array<std::uint64_t, 31> costs{};
  for (std::uint64_t& cost : costs) {
    const std::uint64_t start = cpu_time(CLOCK_THREAD_CPUTIME_ID);
    cost = cpu_time(CLOCK_THREAD_CPUTIME_ID) - start;
  }
  std::ranges::sort(costs);
  return costs[costs.size() / 2];
}

Meter own_meter() { return {&__lapse_count, CLOCK_THREAD_CPUTIME_ID}; }

}  // namespace

bool ComputationClock::program_has_counter() {
  // The compiler would take two names of one definition for one address.
  const void* volatile in_use = &__lapse_count;
  return in_use != &spare_counter;
}

void ComputationClock::choose(const shared::RankBlock& rank) {
  kind_ = rank.clock;
  if (kind_ == Clock::automatic) kind_ = program_has_counter() ? Clock::counted : Clock::measured;
  picoseconds_per_unit_ =
      kind_ == Clock::counted ? rank.picoseconds_per_instruction : rank.picoseconds_per_cpu_nanosecond;
}

void ComputationClock::resume() const {
  if (Threads* threads = Threads::all()) return threads->restart(*this);
  if (kind_ == Clock::counted) return never_call_back(0);
  resumed_at = work(own_meter());
}

// The counter stays as it is, since the rank may be between loading and storing it.
std::uint64_t ComputationClock::set_aside() const { return work(own_meter()) - resumed_at; }

void ComputationClock::take_up(std::uint64_t work_so_far) const {
  resumed_at = work(own_meter()) - work_so_far;
}

std::uint64_t ComputationClock::counted() { return __lapse_count - resumed_at; }

void ComputationClock::call_back_after(std::uint64_t instructions, std::uint64_t counted) {
  __lapse_count = (std::uint64_t{1} << 63) - instructions;
  resumed_at = __lapse_count - counted;
}

void ComputationClock::never_call_back(std::uint64_t counted) {
  __lapse_count = counted;
  resumed_at = 0;
}

std::int64_t ComputationClock::read() const {
  if (Threads* threads = Threads::all()) return threads->busiest();
  if (kind_ == Clock::counted) return time_for(counted());
  const std::uint64_t now = work(own_meter());
  return time_for(now - std::min(now, resumed_at));
}

std::uint64_t ComputationClock::work(const Meter& meter) const {
  if (kind_ == Clock::counted) return *meter.counter;
  return kind_ == Clock::measured ? cpu_time(meter.cpu) : 0;
}

std::int64_t ComputationClock::time_for(std::uint64_t work) const {
  if (kind_ == Clock::measured) {
    static const std::uint64_t own_share = cost_of_reading();
    work -= std::min(work, own_share);
  }
  const double time = static_cast<double>(work) * picoseconds_per_unit_;
  if (time >= 0x1p63) return shared::never;
  // Rounds without regard to the rounding mode that the program may have set.
  const auto whole = static_cast<std::int64_t>(time);
  return whole + (time - static_cast<double>(whole) >= 0.5 ? 1 : 0);
}

std::uint64_t work_at_resuming() { return resumed_at; }

}  // namespace lapse::interface
