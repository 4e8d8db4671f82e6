// The two clocks for computation.
#include "interface/runtime/computation_clock.hpp"

#include <algorithm>
#include <array>

#include "interface/runtime/stopwatch.hpp"
#include "interface/runtime/threads.hpp"

[[gnu::tls_model("initial-exec")]] __thread std::uint64_t __lapse_count = 0;
// Stays bound to our definition when the executable has its own.
[[gnu::alias("__lapse_count"), gnu::tls_model("initial-exec")]] extern __thread std::uint64_t spare_counter;

namespace lapse::interface {
namespace {

using shared::Clock;

// Ranks take turns only inside the library, so one for the process will do.
std::uint64_t resumed_at = 0;
constinit Stopwatch stopwatch;
std::uint64_t last_reading = 0;
std::uint64_t own_share_of_stopwatch = 0;
std::uint16_t calls_so_far = 0;

std::uint64_t cpu_time(clockid_t clock) { return static_cast<std::uint64_t>(real_time(clock)); }

// What a way of measuring makes of no work at all.
template <class Measure>
std::uint64_t own_share(Measure measure_nothing) {
  std::array<std::uint64_t, 31> costs{};
  std::ranges::generate(costs, measure_nothing);
  std::ranges::sort(costs);
  return costs[costs.size() / 2];
}

std::uint64_t own_share_of_cpu_clock() {
  static const std::uint64_t share = own_share([] {
    const std::uint64_t start = cpu_time(CLOCK_THREAD_CPUTIME_ID);
    return cpu_time(CLOCK_THREAD_CPUTIME_ID) - start;
  });
  return share;
}

[[gnu::noinline]] std::uint64_t measured() {
  last_reading = static_cast<std::uint64_t>(stopwatch.read());
  return last_reading - std::min(last_reading, own_share_of_stopwatch);
}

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
  stopwatch.start();
}

// The counter stays as it is, since the rank may be between loading and storing it.
std::uint64_t ComputationClock::set_aside() const {
  return kind_ == Clock::measured ? measured() : counted();
}

void ComputationClock::take_up(std::uint64_t work_so_far) const {
  if (kind_ == Clock::measured) return stopwatch.start(static_cast<std::int64_t>(work_so_far));
  resumed_at = __lapse_count - work_so_far;
}

void ComputationClock::expect_absences(bool expects) { stopwatch.expect_absences(expects); }

// The machine's speed drifts, so this is done again and again.
bool ComputationClock::wants_rehearsal() const {
  constexpr unsigned calls_between = 8192;
  return kind_ == Clock::measured && Threads::all() == nullptr && calls_so_far++ % calls_between == 0;
}

void ComputationClock::rehearse(void (*leave_and_return)()) {
  own_share_of_stopwatch = own_share([leave_and_return] {
    leave_and_return();
    return last_reading;
  });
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
  return scaled(kind_ == Clock::measured ? measured() : counted());
}

std::uint64_t ComputationClock::work(const Meter& meter) const {
  if (kind_ == Clock::counted) return *meter.counter;
  return kind_ == Clock::measured ? cpu_time(meter.cpu) : 0;
}

std::int64_t ComputationClock::time_for(std::uint64_t work) const {
  return scaled(kind_ == Clock::measured ? work - std::min(work, own_share_of_cpu_clock()) : work);
}

std::int64_t ComputationClock::scaled(std::uint64_t work) const {
  if (work >> 63 != 0) return picoseconds_per_unit_ > 0 ? shared::never : 0;
  const double time = static_cast<double>(static_cast<std::int64_t>(work)) * picoseconds_per_unit_;
  if (time >= 0x1p62) return time >= 0x1p63 ? shared::never : static_cast<std::int64_t>(time);
  // Rounds without regard to the rounding mode that the program may have set.
  return (static_cast<std::int64_t>(time + time) + 1) >> 1;
}

std::uint64_t ComputationClock::work_at_resuming() const {
  return kind_ == Clock::measured ? cpu_time(CLOCK_THREAD_CPUTIME_ID) - measured() : resumed_at;
}

}  // namespace lapse::interface
