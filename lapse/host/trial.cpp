// Watches the start of a run on one host.
#include "lapse/host/trial.hpp"

#include <algorithm>

#include "lapse/host/usage.hpp"

namespace lapse::host {
namespace {

// The start of a program is often unlike the rest, and all ranks go through its phases together. So the more
// ranks there are, the longer a period must be.
constexpr double shortest_period_seconds = 0.015;
constexpr double period_seconds_per_rank = 20e-6;
constexpr int periods_in_a_row = 3;
constexpr double least_patience_seconds = 0.24;
constexpr double patience_seconds_per_rank = 120e-6;
// So much computation is no mere start, and a part of a period will do.
constexpr double telling_computing_seconds_per_event = 1e-6;
constexpr double telling_part = 0.125;
// Starting a rank takes far less, unless the program works before MPI_Init.
constexpr double most_seconds_per_start = 200e-6;

// About what a window costs.
constexpr double least_seconds_per_stretch = 20e-6;
// Ranks that only make calls take about as long as their simulator, however fast the machine is.
constexpr double most_share_of_simulator = 0.2;
// Less will do if it is computation, which other cores' caches do not slow down as they do copying.
constexpr double least_computing_seconds_per_event = 0.1e-6;
// What payloads cost to copy, from the caches or into fresh pages. It is more between hosts.
constexpr double least_seconds_per_byte = 0.1e-9;
constexpr double most_seconds_per_byte = 4e-9;
// So copies and calls are worth spreading only if most ranks make them at the same time.
constexpr double least_messages_under_way_per_rank = 0.25;
constexpr double most_share_of_one_sender = 0.125;
// A lone host has a use for two cores. With more, even calls are worth spreading if each host gets many.
constexpr std::size_t least_cores_for_calls = 4;
constexpr double least_seconds_of_calls_per_stretch_and_core = 250e-6;
// A question from every rank takes several windows, during which nobody computes.
constexpr double least_seconds_per_round_of_questions = 200e-6;

bool is_mostly_ranks(const Trial::Reading& period) {
  return period.simulator_seconds <= most_share_of_simulator * period.cpu_seconds;
}

bool is_mostly_copying(const Trial::Reading& period) {
  const auto bytes = static_cast<double>(period.bytes);
  return period.computing_seconds < least_seconds_per_byte * bytes &&
         period.cpu_seconds < most_seconds_per_byte * bytes;
}

bool computes_for(const Trial::Reading& period, double seconds_per_event) {
  return period.computing_seconds >= seconds_per_event * static_cast<double>(period.events);
}

}  // namespace

std::optional<Trial::Reading> Trial::read(const Supervisor& supervisor) {
  const appsim::Simulator& simulator = supervisor.simulator();
  const pid_t ranks = simulator.segment()->process(0).pid.load();
  if (ranks == 0) return std::nullopt;
  const double own_seconds = cpu_seconds_of(0) - supervisor.simulator_spun_seconds();
  const appsim::Totals& totals = simulator.totals();
  const netsim::Description& network = simulator.target().network;
  const auto messages = static_cast<double>(totals.messages);
  return Reading{
      .cpu_seconds = own_seconds + cpu_seconds_of(ranks) - supervisor.application_spun_seconds(),
      .simulator_seconds = own_seconds,
      .computing_seconds = totals.computing.seconds(),
      .elapsed_seconds = (totals.computing.seconds() + totals.in_mpi.seconds() + totals.waiting.seconds()) /
                         static_cast<double>(simulator.ranks().size()),
      .travelling_seconds = messages * network.latency.seconds() +
                            network.bandwidth.time_for(netsim::Bytes{totals.bytes}).seconds(),
      .stretches = simulator.kernel().stretches(),
      .events = simulator.events_reported(),
      .questions = simulator.questions(),
      .bytes = totals.bytes,
      .share_of_busiest_sender = static_cast<double>(totals.most_messages) / std::max(messages, 1.0),
      .is_last = simulator.segment()->trial.load() == shared::Trial::stopped};
}

std::optional<bool> Trial::more_hosts_would_help(const Reading& now) {
  // A program that has shown nothing either way may well have much to compute.
  if (now.is_last) return promising_in_a_row_ != 0 || seconds_watched_ == 0;
  if (!last_) last_ = now;
  const Reading period = since_last(now);
  // Until MPI_Init has returned there is nothing to see, unless it is long in coming.
  if (now.questions == 0) {
    const double patience =
        std::max(2 * least_patience_seconds, most_seconds_per_start * static_cast<double>(now.events));
    return period.cpu_seconds < patience ? std::nullopt : std::optional(true);
  }
  const auto ranks = static_cast<double>(ranks_);
  const bool is_telling =
      is_mostly_ranks(period) && computes_for(period, telling_computing_seconds_per_event);
  if (period.cpu_seconds <
      shortest_period_seconds + period_seconds_per_rank * ranks * (is_telling ? telling_part : 1))
    return std::nullopt;
  last_ = now;
  promising_in_a_row_ = is_promising(period) ? promising_in_a_row_ + 1 : 0;
  if (promising_in_a_row_ == periods_in_a_row) return true;
  seconds_watched_ += period.cpu_seconds;
  if (promising_in_a_row_ != 0 ||
      seconds_watched_ < least_patience_seconds + patience_seconds_per_rank * ranks)
    return std::nullopt;
  return false;
}

Trial::Reading Trial::since_last(const Reading& now) const {
  return {.cpu_seconds = now.cpu_seconds - last_->cpu_seconds,
          .simulator_seconds = now.simulator_seconds - last_->simulator_seconds,
          .computing_seconds = now.computing_seconds - last_->computing_seconds,
          .elapsed_seconds = now.elapsed_seconds - last_->elapsed_seconds,
          .travelling_seconds = now.travelling_seconds - last_->travelling_seconds,
          .stretches = now.stretches - last_->stretches,
          .events = now.events - last_->events,
          .questions = now.questions - last_->questions,
          .bytes = now.bytes - last_->bytes,
          .share_of_busiest_sender = now.share_of_busiest_sender};
}

// Neither a token that goes round nor a master has that.
bool Trial::has_even_traffic(const Reading& period) const {
  return period.share_of_busiest_sender <= most_share_of_one_sender &&
         period.travelling_seconds >
             least_messages_under_way_per_rank * static_cast<double>(ranks_) * period.elapsed_seconds;
}

bool Trial::is_promising(const Reading& period) const {
  const double seconds = period.cpu_seconds;
  const auto stretches = static_cast<double>(period.stretches);
  const double rounds = static_cast<double>(period.questions) / static_cast<double>(ranks_);
  if (seconds < least_seconds_per_round_of_questions * rounds ||
      seconds < least_seconds_per_stretch * stretches)
    return false;
  if (!is_mostly_copying(period) &&
      (is_mostly_ranks(period) || computes_for(period, least_computing_seconds_per_event)))
    return true;
  const bool has_calls_for_all =
      cores_ >= least_cores_for_calls &&
      seconds >= least_seconds_of_calls_per_stretch_and_core * stretches * static_cast<double>(cores_);
  return has_even_traffic(period) && (is_mostly_ranks(period) || has_calls_for_all);
}

}  // namespace lapse::host
