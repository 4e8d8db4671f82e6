// Lets a lone simulator and its application processes wait for each other by spinning.
#include "lapse/host/spinner.hpp"

#include <fstream>
#include <string>

namespace lapse::host {
namespace {

using namespace std::chrono_literals;

using shared::Spinners;

constexpr auto longest_spin = 500us;

struct Scheduling {
  std::chrono::nanoseconds running;
  std::chrono::nanoseconds queued;
};

std::optional<Scheduling> scheduling_of(pid_t process) {
  std::int64_t running = 0;
  std::int64_t queued = 0;
  // A kernel that keeps no such figures gives zeros.
  if (!(std::ifstream("/proc/" + std::to_string(process) + "/schedstat") >> running >> queued) ||
      running == 0)
    return std::nullopt;
  return Scheduling{std::chrono::nanoseconds(running), std::chrono::nanoseconds(queued)};
}

}  // namespace

// Only trying shows whether the cores are to be had.
void Spinner::review(Clock::time_point now, Spinners wanted) {
  std::optional<Reading> reading =
      wanted != Spinners::nobody && backoff_.allows(now) ? read(now) : std::nullopt;
  if (reading && trial_) {
    // A simulator that borrows a core is bound to keep a process from it.
    const auto without_core = [this](const Reading& one) {
      return one.processes_queued + (is_on() ? one.simulator_queued : -one.simulator_ran);
    };
    const bool has_queued = 4 * (without_core(*reading) - without_core(*trial_)) > now - trial_->time;
    backoff_.record(now, has_queued);
    if (has_queued) reading.reset();
  }
  trial_ = reading;
  segment_->spinners.store(trial_ ? wanted : Spinners::nobody);
}

bool Spinner::await_ring(std::uint32_t rings, Clock::time_point now) {
  Clock::duration spun{};
  for (; segment_->bell.rings() == rings && spun < longest_spin; spun = Clock::now() - now) shared::relax();
  spun_ += spun;
  return spun < longest_spin;
}

std::optional<Spinner::Reading> Spinner::read(Clock::time_point now) const {
  const auto own = scheduling_of(getpid());
  if (!own) return std::nullopt;
  Reading reading{.time = now, .simulator_queued = own->queued, .simulator_ran = own->running};
  for (std::uint32_t process = 0; process < segment_.processes(); ++process) {
    const auto theirs = scheduling_of(segment_->process(process).pid.load());
    if (!theirs) return std::nullopt;
    reading.processes_queued += theirs->queued;
  }
  return reading;
}

}  // namespace lapse::host
