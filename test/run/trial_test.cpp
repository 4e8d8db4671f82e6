// What a trial makes of the start of a run.
#include "lapse/host/trial.hpp"

#include <catch2/catch.hpp>

namespace lapse::test {
namespace {

// What a program costs for each message, which takes three events.
struct Phase {
  double cpu_seconds = 1e-6;
  double share_of_simulator = 0.5;
  double computing_seconds = 0;
  double bytes = 8;
  double side_by_side = 1;  // messages
  double share_of_busiest_sender = 0;
  double messages = 1e9;  // in all
};

struct Verdict {
  bool more_hosts = false;
  double seconds = 0;
};

// Goes through the phases in turn, again and again.
Verdict judge(std::size_t ranks, std::size_t cores, const std::vector<Phase>& phases) {
  constexpr double step_seconds = 0.005;
  constexpr double latency = 1e-6;
  host::Trial trial(ranks, cores);
  host::Trial::Reading sums{.questions = ranks};
  for (std::size_t number = 0; sums.cpu_seconds < 100; ++number) {
    const Phase& phase = phases[number % phases.size()];
    const double messages = step_seconds / phase.cpu_seconds;
    for (int step = 0; step * messages < phase.messages && sums.cpu_seconds < 100; ++step) {
      if (const auto answer = trial.more_hosts_would_help(sums)) return {*answer, sums.cpu_seconds};
      sums.cpu_seconds += step_seconds;
      sums.simulator_seconds += step_seconds * phase.share_of_simulator;
      sums.computing_seconds += messages * phase.computing_seconds;
      sums.elapsed_seconds += messages * (latency + phase.computing_seconds) / phase.side_by_side;
      sums.travelling_seconds += messages * latency;
      sums.stretches += static_cast<std::uint64_t>(messages / phase.side_by_side);
      sums.events += static_cast<std::uint64_t>(3 * messages);
      sums.bytes += static_cast<std::uint64_t>(messages * phase.bytes);
      sums.share_of_busiest_sender = phase.share_of_busiest_sender;
    }
  }
  FAIL("the trial does not end");
  return {};
}

Phase computation(double ranks) {
  return {
      .cpu_seconds = 50e-6, .share_of_simulator = 0.02, .computing_seconds = 30e-6, .side_by_side = ranks};
}

}  // namespace

TEST_CASE("ranks that compute get more hosts, and soon however many they are") {
  const std::size_t ranks = GENERATE(64, 65536);
  const Verdict verdict = judge(ranks, 2, {computation(static_cast<double>(ranks))});
  CHECK(verdict.more_hosts);
  CHECK(verdict.seconds < 0.6);
}

TEST_CASE("thousands of ranks that compute and exchange by turns get more hosts") {
  const Phase work{.cpu_seconds = 20e-6,
                   .share_of_simulator = 0.05,
                   .computing_seconds = 10e-6,
                   .side_by_side = 4096,
                   .messages = 1500};
  CHECK(judge(4096, 2, {work, {.side_by_side = 4096, .messages = 20000}}).more_hosts);
}

TEST_CASE("a start that is unlike the rest does not bring on more hosts") {
  const Phase start{
      .cpu_seconds = 20e-6, .share_of_simulator = 0.05, .side_by_side = 16384, .messages = 16384};
  CHECK_FALSE(judge(16384, 2, {start, {}}).more_hosts);
}

TEST_CASE("large payloads bring on more hosts only if all ranks send them at once") {
  const std::size_t cores = GENERATE(2, 16);
  const auto helps = [cores](double side_by_side, double share_of_busiest_sender) {
    return judge(64, cores,
                 {{.cpu_seconds = 200e-6,
                   .share_of_simulator = 0.01,
                   .bytes = 1e6,
                   .side_by_side = side_by_side,
                   .share_of_busiest_sender = share_of_busiest_sender}})
        .more_hosts;
  };
  CHECK(helps(64, 1.0 / 64));
  CHECK_FALSE(helps(1, 1.0 / 64));
  CHECK_FALSE(helps(64, 0.5));
}

TEST_CASE("mere calls are spread only over more cores than a lone host has a use for") {
  const Phase exchange{.side_by_side = 4096};
  CHECK_FALSE(judge(4096, 2, {exchange}).more_hosts);
  CHECK(judge(4096, 8, {exchange}).more_hosts);
  CHECK_FALSE(judge(4096, 8, {Phase{}}).more_hosts);
}

TEST_CASE("a trial that is cut short goes by its last period, and takes more hosts if it had none") {
  const auto answer = [](const std::vector<host::Trial::Reading>& readings) {
    host::Trial trial(2, 2);
    for (const auto& reading : readings) REQUIRE_FALSE(trial.more_hosts_would_help(reading).has_value());
    return trial.more_hosts_would_help({.is_last = true});
  };
  CHECK(answer({{}}) == true);
  CHECK(answer({{}, {.cpu_seconds = 0.02, .computing_seconds = 0.02, .events = 10, .questions = 2}}) == true);
  CHECK(answer({{}, {.cpu_seconds = 0.02, .simulator_seconds = 0.01, .events = 50000, .questions = 2}}) ==
        false);
}

TEST_CASE("a long wait for MPI_Init brings on more hosts, unless the ranks are merely many") {
  const auto answer = [](std::uint64_t started) {
    host::Trial trial(65536, 2);
    trial.more_hosts_would_help({});
    return trial.more_hosts_would_help({.cpu_seconds = 1, .events = started});
  };
  CHECK(answer(100) == true);
  CHECK(answer(50000) == std::nullopt);
}

}  // namespace lapse::test
