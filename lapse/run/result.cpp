// What a run has found, and how it is told.
#include "lapse/run/result.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "lapse/text/quantities.hpp"

namespace lapse::run {
namespace {

constexpr int result_format = 1;

const char* clock_name(const host::Counts& counts) {
  if (counts.counted_ranks == 0) return "measured";
  return counts.counted_ranks >= counts.finished_ranks ? "counted" : "mixed";
}

const char* mode_name(const Packing& packing) { return packing.packed ? "packed" : "isolated"; }

std::size_t machines_used(const Result& result) {
  return std::clamp<std::size_t>(result.cluster.members.size(), 1, result.hosts);
}

std::string describe_hosts(const Result& result) {
  const std::string hosts = text::counted(result.hosts, "host");
  return result.cluster.members.empty()
             ? hosts
             : fmt::format("{} on {}", hosts, text::counted(machines_used(result), "machine"));
}

// Where the hosts' own time went, in sum.
struct Effort {
  explicit Effort(const Result& result)
      : application(
            std::max(result.ending.application_cpu_seconds - result.ending.application_spun_seconds, 0.0)),
        simulator(std::max(result.ending.simulator_cpu_seconds - result.ending.simulator_spun_seconds, 0.0)),
        waiting(result.ending.waiting_seconds),
        events_per_window(result.standstill.windows == 0
                              ? 0
                              : static_cast<double>(result.standstill.counts.rank_events +
                                                    result.standstill.counts.kernel_events) /
                                    static_cast<double>(result.standstill.windows)) {}

  double application;
  double simulator;
  double waiting;
  double events_per_window;
};

std::string describe_effort(const Result& result) {
  const Effort effort(result);
  const auto share = [&](double part) {
    return 100 * part / (effort.application + effort.simulator + effort.waiting);
  };
  std::string line = fmt::format("  of that, {:.0f} % application, {:.0f} % simulator",
                                 share(effort.application), share(effort.simulator));
  if (result.hosts == 1) return line;
  return line + fmt::format(", {:.0f} % waiting for other hosts; {} of {:.1f} events, {}",
                            share(effort.waiting), text::counted(result.standstill.windows, "window"),
                            effort.events_per_window,
                            text::counted(result.standstill.counts.appointments, "appointment"));
}

// Of the CPU time for which the ranks computed. Zero if there are too few samples to tell.
double uncounted_share(const host::Counts& counts) {
  constexpr std::uint64_t fewest_samples = 10;
  if (counts.computing_samples < fewest_samples) return 0;
  return static_cast<double>(counts.uncounted_samples) / static_cast<double>(counts.computing_samples);
}

// Those parts of the machine that the run has used, and whose figures nobody has measured.
std::string uncalibrated_parts(const Result& result) {
  const appsim::Target& target = result.machine.target;
  const bool network =
      target.network_is_uncalibrated && appsim::count_nodes(target.node, result.job.ranks) > 1;
  if (target.node_is_uncalibrated) return network ? "machine" : "node";
  return network ? "network" : "";
}

}  // namespace

host::Standstill merge(const std::vector<host::Standstill>& hosts) {
  using host::Counts;
  host::Standstill all;
  for (const host::Standstill& one : hosts) {
    all.totals += one.totals;
    for (const auto count :
         {&Counts::finished_ranks, &Counts::stuck_ranks, &Counts::stray_messages, &Counts::stopped_hosts,
          &Counts::counted_ranks, &Counts::ranks_with_counter, &Counts::folding_ranks,
          &Counts::skipping_ranks, &Counts::computing_samples, &Counts::uncounted_samples,
          &Counts::rank_events, &Counts::kernel_events, &Counts::questions, &Counts::appointments}) {
      all.counts.*count += one.counts.*count;
    }
    if (one.uncounted_library[0] != '\0') all.uncounted_library = one.uncounted_library;
    all.windows = std::max(all.windows, one.windows);
    if (all.absent_rank < 0) all.absent_rank = one.absent_rank;
  }
  return all;
}

host::Ending merge(const std::vector<host::Ending>& hosts) {
  using host::Ending;
  Ending all;
  for (const host::Ending& one : hosts) {
    if (all.status == 0 || (all.failure.reason.empty() && !one.failure.reason.empty())) {
      all.status = one.status;
      all.failure = one.failure;
    }
    for (const auto seconds :
         {&Ending::simulator_cpu_seconds, &Ending::application_cpu_seconds, &Ending::simulator_spun_seconds,
          &Ending::application_spun_seconds, &Ending::waiting_seconds})
      all.*seconds += one.*seconds;
    all.peak_memory_bytes += one.peak_memory_bytes;
  }
  return all;
}

std::vector<std::string> command_of(const Result& result) {
  std::vector<std::string> words;
  for (const host::Part& part : result.job.parts) {
    if (!words.empty()) words.emplace_back(":");
    words.insert(words.end(), part.arguments.begin(), part.arguments.end());
  }
  return words;
}

std::vector<std::string> summary(const Result& result) {
  const appsim::Totals& totals = result.standstill.totals;
  const host::Counts& counts = result.standstill.counts;
  if (counts.finished_ranks == 0)
    return {"the program never called MPI_Init, so there is no time to predict"};

  const double all = totals.computing.seconds() + totals.in_mpi.seconds() + totals.waiting.seconds();
  const auto share = [all](const appsim::TimeSum& part) { return all == 0 ? 0 : 100 * part.seconds() / all; };
  std::vector<std::string> lines{
      fmt::format("predicted time {} on {} of {}", text::duration(totals.last_finish.seconds()),
                  text::counted(result.job.ranks, "rank"), result.machine.summary),
      fmt::format("  {:.1f} % computing, {:.1f} % in MPI, {:.1f} % waiting; {}, {}", share(totals.computing),
                  share(totals.in_mpi), share(totals.waiting), text::counted(totals.messages, "message"),
                  text::size(totals.bytes)),
      fmt::format("  simulated in {:.2f} s on {}, with at most {} of memory; {} clock, {}{}",
                  result.wall_seconds, describe_hosts(result), text::size(result.ending.peak_memory_bytes),
                  clock_name(counts), mode_name(result.packing),
                  result.packing.reason.empty() ? "" : " because " + result.packing.reason),
      describe_effort(result)};
  if (const std::string parts = uncalibrated_parts(result); !parts.empty())
    lines.push_back(fmt::format(
        "  the {} is uncalibrated: its figures are typical ones; `lapse calibrate` measures yours", parts));
  if (counts.folding_ranks + counts.skipping_ranks != 0) {
    lines.push_back(fmt::format("{}, so the program's results are not meaningful, only the times",
                                counts.skipping_ranks == 0  ? "memory was folded"
                                : counts.folding_ranks == 0 ? "computation was skipped"
                                                            : "memory was folded and computation skipped"));
  }
  if (result.job.execution.clock == shared::Clock::automatic && counts.counted_ranks == 0)
    lines.emplace_back(
        "  lapse-cc did not compile this program, so it is not counted, and the prediction varies from run "
        "to run");
  if (counts.counted_ranks > counts.ranks_with_counter) {
    lines.emplace_back(
        "warning: lapse-cc did not build this program, so its computation counted as nothing; use --clock "
        "measured");
  }
  if (const double missed = uncounted_share(counts); missed >= 0.1) {
    lines.push_back(fmt::format(
        "warning: about {:.0f} % of the computation was in libraries that lapse-cc did not build, such "
        "as {}, and counted as nothing; use --clock measured",
        100 * missed, result.standstill.uncounted_library.data()));
  }
  return lines;
}

std::string json(const Result& result) {
  using Json = nlohmann::ordered_json;
  const appsim::Totals& totals = result.standstill.totals;
  const host::Counts& counts = result.standstill.counts;
  const auto mean = [&](const appsim::TimeSum& sum) {
    return sum.seconds() / static_cast<double>(result.job.ranks);
  };
  const Effort effort(result);
  const Json document = {{"format", result_format},
                         {"version", LAPSE_VERSION},
                         {"command", command_of(result)},
                         {"exit_status", result.ending.status},
                         {"ranks", result.job.ranks},
                         {"predicted_seconds", totals.last_finish.seconds()},
                         {"predicted_picoseconds", totals.last_finish.picoseconds},
                         {"computing_seconds", mean(totals.computing)},
                         {"mpi_seconds", mean(totals.in_mpi)},
                         {"waiting_seconds", mean(totals.waiting)},
                         {"messages", totals.messages},
                         {"rendezvous_messages", totals.rendezvous_messages},
                         {"bytes", totals.bytes},
                         {"failed_polls", totals.failed_polls},
                         {"clock", clock_name(counts)},
                         {"calibrated", uncalibrated_parts(result).empty()},
                         {"memory_folded", counts.folding_ranks != 0},
                         {"computation_skipped", counts.skipping_ranks != 0},
                         {"mode", mode_name(result.packing)},
                         {"mode_reason", result.packing.reason},
                         {"simulation",
                          {{"hosts", result.hosts},
                           {"machines", machines_used(result)},
                           {"sync", result.job.execution.sync == whoa::Sync::whoa ? "whoa" : "quantum"},
                           {"run_ahead", result.job.execution.run_ahead},
                           {"run_ahead_bytes", result.job.execution.run_ahead_bytes},
                           {"wall_seconds", result.wall_seconds},
                           {"simulator_cpu_seconds", result.ending.simulator_cpu_seconds},
                           {"application_cpu_seconds", result.ending.application_cpu_seconds},
                           {"application_seconds", effort.application},
                           {"simulator_seconds", effort.simulator},
                           {"waiting_seconds", effort.waiting},
                           {"peak_memory_bytes", result.ending.peak_memory_bytes},
                           {"uncounted_share", uncounted_share(counts)},
                           {"rank_events", counts.rank_events},
                           {"kernel_events", counts.kernel_events},
                           {"questions", counts.questions},
                           {"windows", result.standstill.windows},
                           {"events_per_window", effort.events_per_window},
                           {"appointments", counts.appointments}}},
                         {"machine", Json::parse(result.machine.json)}};
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace lapse::run
