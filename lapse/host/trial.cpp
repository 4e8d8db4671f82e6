// Watches the start of a run on one host.
#include "lapse/host/trial.hpp"

#include "lapse/host/usage.hpp"

namespace lapse::host {
namespace {

constexpr double period_seconds = 0.015;
constexpr int most_periods = 16;
// The start of a program is often unlike the rest, the more so the more ranks it has.
constexpr int least_periods_in_a_row = 2;
constexpr std::size_t ranks_per_further_period = 256;

// About what a window costs.
constexpr double least_seconds_per_stretch = 20e-6;
// Ranks that only make calls take about as long as their simulator, however fast the machine is.
constexpr double most_share_of_simulator = 0.2;
// Less will do if it is computation, which other cores' caches do not slow down as they do copying.
constexpr double least_computing_seconds_per_event = 0.1e-6;
// A question from every rank takes several windows, during which nobody computes.
constexpr double least_seconds_per_round_of_questions = 200e-6;

}  // namespace

std::optional<bool> Trial::more_hosts_would_help(const Supervisor& supervisor) {
  const appsim::Simulator& simulator = supervisor.simulator();
  const pid_t ranks = simulator.segment()->process(0).pid.load();
  if (ranks == 0) return std::nullopt;
  const double own_seconds = cpu_seconds_of(0) - supervisor.simulator_spun_seconds();
  const Reading now{
      .cpu_seconds = own_seconds + cpu_seconds_of(ranks) - supervisor.application_spun_seconds(),
      .stretches = simulator.kernel().stretches(),
      .events = simulator.events_reported(),
      .computing_seconds = simulator.totals().computing.seconds(),
      .questions = simulator.questions(),
      .simulator_seconds = own_seconds};
  if (!last_) last_ = now;
  const double seconds = now.cpu_seconds - last_->cpu_seconds;
  // Until MPI_Init has returned there is nothing to see, unless it is long in coming.
  const bool has_begun = simulator.questions() != 0;
  if (seconds < (has_begun ? period_seconds : most_periods * 2 * period_seconds)) return std::nullopt;
  if (!has_begun) return true;

  const auto events = static_cast<double>(now.events - last_->events);
  const double rounds =
      static_cast<double>(now.questions - last_->questions) / static_cast<double>(simulator.ranks().size());
  const bool promising =
      seconds >= least_seconds_per_round_of_questions * rounds &&
      seconds >= least_seconds_per_stretch * static_cast<double>(now.stretches - last_->stretches) &&
      (now.simulator_seconds - last_->simulator_seconds <= most_share_of_simulator * seconds ||
       now.computing_seconds - last_->computing_seconds >= least_computing_seconds_per_event * events);
  last_ = now;
  promising_in_a_row_ = promising ? promising_in_a_row_ + 1 : 0;
  const auto further = static_cast<int>(simulator.ranks().size() / ranks_per_further_period);
  if (promising_in_a_row_ > least_periods_in_a_row + further) return true;
  return ++periods_ < most_periods + further ? std::nullopt : std::optional(false);
}

}  // namespace lapse::host
