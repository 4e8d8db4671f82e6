// Lets a lone simulator and its only application process wait for each other by spinning.
#include "lapse/host/spinner.hpp"

#include <fstream>
#include <string>

namespace lapse::host {
namespace {

using namespace std::chrono_literals;

constexpr auto longest_spin = 500us;

}  // namespace

// Only trying shows whether two cores are to be had.
void Spinner::review(Clock::time_point now, pid_t ranks, bool wanted) {
  std::optional<Reading> reading = wanted && backoff_.allows(now) ? read(now, ranks) : std::nullopt;
  if (reading && trial_) {
    const bool has_queued = 4 * (reading->without_core - trial_->without_core) > now - trial_->time;
    backoff_.record(now, has_queued);
    if (has_queued) reading.reset();
  }
  trial_ = reading;
  segment_->simulator_spins.store(is_on());
}

bool Spinner::await_ring(std::uint32_t rings, Clock::time_point now) {
  Clock::duration spun{};
  for (; segment_->bell.rings() == rings && spun < longest_spin; spun = Clock::now() - now) shared::relax();
  spun_ += spun;
  return spun < longest_spin;
}

std::optional<Spinner::Reading> Spinner::read(Clock::time_point now, pid_t ranks) {
  Reading reading{now, {}};
  for (const pid_t process : {getpid(), ranks}) {
    std::int64_t running = 0;
    std::int64_t queued = 0;
    // A kernel that keeps no such figures gives zeros.
    if (!(std::ifstream("/proc/" + std::to_string(process) + "/schedstat") >> running >> queued) ||
        running == 0)
      return std::nullopt;
    reading.without_core += std::chrono::nanoseconds(queued);
  }
  return reading;
}

}  // namespace lapse::host
