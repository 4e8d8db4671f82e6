// lapse-run: runs an MPI program, and predicts its time on another machine.
#include <fcntl.h>
#include <fmt/format.h>

#include <chrono>
#include <cstdio>

#include "lapse/host/own_file.hpp"
#include "lapse/run/failure_report.hpp"
#include "lapse/run/hosts.hpp"
#include "lapse/run/plan.hpp"
#include "lapse/run/result_files.hpp"
#include "lapse/run/snapshot_report.hpp"
#include "lapse/text/quantities.hpp"

namespace lapse::run {
namespace {

constexpr int stopped_status = 3;

// The hosts inherit all three, and a closed one would be taken by the next file opened.
void open_standard_streams() {
  for (int stream = 0; stream < 3; ++stream) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDWR);
  }
}

// Ends a run that has come to a standstill without all ranks having finished together.
void check_all_finished(const Result& result, Hosts& hosts) {
  const host::Counts& counts = result.standstill.counts;
  const bool any_started = counts.finished_ranks + counts.stuck_ranks != 0;
  const bool left_behind = any_started && result.standstill.absent_rank >= 0;
  if (counts.stuck_ranks == 0 && counts.stray_messages == 0 && !left_behind) return;

  const std::vector<host::Snapshot> snapshots = hosts.take_snapshots();
  hosts.abandon(host::Order::end);
  if (left_behind) {
    throw host::RunFailure(1, fmt::format("rank {} exited with status 0 without calling MPI_Init",
                                          result.standstill.absent_rank));
  }
  if (counts.stopped_hosts != 0) {
    throw host::RunFailure(stopped_status, fmt::format("stopped at {}, as asked:{}",
                                                       text::duration(result.job.execution.stop.seconds()),
                                                       describe_ranks(snapshots)));
  }
  if (counts.stuck_ranks == 0)
    throw host::RunFailure(1, "mismatched collectives:" + describe_strays(snapshots));
  throw host::RunFailure(
      1, fmt::format("deadlock: {} can never go on:{}{}", text::counted(counts.stuck_ranks, "rank"),
                     describe_ranks(snapshots), explain_deadlock(snapshots)));
}

int run(const Options& options) {
  const auto start = std::chrono::steady_clock::now();
  Result result = plan(options);
  ResultFiles files(options);
  Console console(options.tag_output, options.merges_streams);
  for (const std::string& note : options.notes) console.say("note: " + note);
  for (const std::string& warning : result.warnings) console.say("warning: " + warning);

  for (bool again = true; again; result.job.on_trial = false) {
    Hosts hosts(host::own_file("../lib/lapse/lapse-host"), result.job.on_trial ? 1 : result.hosts,
                result.cluster, result.job, console);
    if (options.timeout_seconds != 0) hosts.give_up_at(start + std::chrono::seconds(options.timeout_seconds));
    files.begin(result);
    hosts.on_journal_page(std::bind_front(&ResultFiles::take, &files));
    try {
      again = result.job.on_trial && hosts.outgrows_one_host();
      if (again) continue;
      if (result.job.on_trial) result.hosts = 1;
      result.standstill = merge(hosts.simulate());
      check_all_finished(result, hosts);
      result.ending = merge(hosts.release());
    } catch (const host::RunFailure& failure) {
      console.say(failure.what());
      hosts.await_debugger();
      return failure.status();
    }
  }
  result.wall_seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();

  for (const std::string& line : summary(result)) console.say(line);
  if (!result.ending.failure.reason.empty()) console.say(describe(result.ending.failure));
  return files.write(result, console) ? result.ending.status : 2;
}

int complain(const std::exception& error, int status) {
  std::fprintf(stderr, "lapse: %s\n", error.what());
  return status;
}

}  // namespace
}  // namespace lapse::run

int main(int argc, char** argv) try {
  lapse::run::open_standard_streams();
  const auto options = lapse::run::parse_options(argc, argv);
  return options ? lapse::run::run(*options) : 0;
} catch (const lapse::host::RunFailure& failure) {
  return lapse::run::complain(failure, failure.status());
} catch (const lapse::machine::MachineError& error) {
  return lapse::run::complain(error, 2);
} catch (const std::exception& error) {
  return lapse::run::complain(error, 1);
}
