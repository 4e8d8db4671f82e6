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

}  // namespace

host::Standstill merge(const std::vector<host::Standstill>& hosts) {
  using host::Counts;
  host::Standstill all;
  for (const host::Standstill& one : hosts) {
    all.totals += one.totals;
    for (const auto count :
         {&Counts::finished_ranks, &Counts::stuck_ranks, &Counts::stray_messages, &Counts::stopped_hosts,
          &Counts::counted_ranks, &Counts::ranks_with_counter, &Counts::rank_events, &Counts::kernel_events,
          &Counts::questions, &Counts::appointments}) {
      all.counts.*count += one.counts.*count;
    }
    all.windows = std::max(all.windows, one.windows);
    if (all.absent_rank < 0) all.absent_rank = one.absent_rank;
  }
  return all;
}

host::Ending merge(const std::vector<host::Ending>& hosts) {
  host::Ending all;
  for (const host::Ending& one : hosts) {
    if (all.status == 0 || (all.failure.reason.empty() && !one.failure.reason.empty())) {
      all.status = one.status;
      all.failure = one.failure;
    }
    all.simulator_cpu_seconds += one.simulator_cpu_seconds;
    all.application_cpu_seconds += one.application_cpu_seconds;
    all.peak_memory_bytes += one.peak_memory_bytes;
  }
  return all;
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
                  result.wall_seconds, text::counted(result.hosts, "host"),
                  text::size(result.ending.peak_memory_bytes), clock_name(counts), mode_name(result.packing),
                  result.packing.reason.empty() ? "" : " because " + result.packing.reason)};
  if (counts.counted_ranks > counts.ranks_with_counter) {
    lines.emplace_back(
        "warning: lapse-cc did not build this program, so its computation counted as nothing; use --clock "
        "measured");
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
  const Json document = {{"format", result_format},
                         {"version", LAPSE_VERSION},
                         {"command", result.job.arguments},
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
                         {"mode", mode_name(result.packing)},
                         {"mode_reason", result.packing.reason},
                         {"simulation",
                          {{"hosts", result.hosts},
                           {"run_ahead", result.job.execution.run_ahead},
                           {"run_ahead_bytes", result.job.execution.run_ahead_bytes},
                           {"wall_seconds", result.wall_seconds},
                           {"simulator_cpu_seconds", result.ending.simulator_cpu_seconds},
                           {"application_cpu_seconds", result.ending.application_cpu_seconds},
                           {"peak_memory_bytes", result.ending.peak_memory_bytes},
                           {"rank_events", counts.rank_events},
                           {"kernel_events", counts.kernel_events},
                           {"questions", counts.questions},
                           {"windows", result.standstill.windows},
                           {"appointments", counts.appointments}}},
                         {"machine", Json::parse(result.machine.json)}};
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace lapse::run
