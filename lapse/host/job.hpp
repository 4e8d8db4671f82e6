// What lapse-run asks of each host, and what it hears back. `fields` lists what travels of each.
#pragma once

#include <stdexcept>
#include <string>
#include <vector>

#include "appsim/segment.hpp"
#include "appsim/totals.hpp"
#include "lapse/host/snapshot.hpp"

namespace lapse::host {

// When ranks are to compute in slices.
enum class Slices : std::uint8_t { never, when_idle, always };

// One program, which has the ranks from its first up to the next part's.
struct Part {
  shared::Rank first{};
  std::string program;                 // a path
  std::vector<std::string> arguments;  // from argv[0] on
  std::vector<std::string> variables;  // "NAME=VALUE", on top of the job's environment
  std::string directory;
  bool preloads = true;       // the interface library, which otherwise takes its place among the program's
  bool forks = false;         // isolated ranks from one loaded process; the host must adopt orphans
  bool watches_heap = false;  // of packed ranks on the measured clock

  auto fields() {
    return std::tie(first, program, arguments, variables, directory, preloads, forks, watches_heap);
  }
};

struct Job {
  std::size_t ranks = 0;
  std::string machine;  // a resolved machine file
  appsim::Execution execution;
  std::vector<Part> parts;  // if there are several, the ranks are isolated
  std::vector<std::string> environment;
  std::string interface_library;
  Slices slices = Slices::never;
  bool reads_input = true;  // rank 0
  bool on_trial = false;    // one host is to say early whether several would help
  std::string debugger;     // the path of gdb, for the rank that is apart

  auto fields() {
    return std::tie(ranks, machine, execution, parts, environment, interface_library, slices, reads_input,
                    on_trial, debugger);
  }
};

// Ends the run, with this for lapse-run's exit status.
class RunFailure : public std::runtime_error {
 public:
  RunFailure(int status, const std::string& reason) : std::runtime_error(reason), status_(status) {}
  int status() const { return status_; }

 private:
  int status_;
};

// Sums over ranks, hosts or processes.
struct Counts {
  std::uint64_t finished_ranks = 0;
  std::uint64_t stuck_ranks = 0;
  std::uint64_t stray_messages = 0;  // of collectives, which ranks that have finished never received
  std::uint64_t stopped_hosts = 0;   // that have reached the time to stop at
  std::uint64_t counted_ranks = 0;   // on the counted clock
  std::uint64_t ranks_with_counter = 0;
  std::uint64_t folding_ranks = 0;
  std::uint64_t skipping_ranks = 0;
  std::uint64_t computing_samples = 0;
  std::uint64_t uncounted_samples = 0;
  std::uint64_t rank_events = 0;
  std::uint64_t kernel_events = 0;
  std::uint64_t questions = 0;
  std::uint64_t appointments = 0;
};

// How a host stands when nothing more can happen.
struct Standstill {
  appsim::Totals totals;
  Counts counts;
  std::uint64_t windows = 0;
  std::int64_t absent_rank = -1;  // one that has exited without calling MPI_Init
  std::array<char, 64> uncounted_library{};
};

struct Progress {
  whoa::Time time;
  std::uint64_t memory_bytes = 0;
};

// What ranks have printed, in order.
struct Output {
  struct Piece {
    shared::Rank rank{};
    int stream = 1;
    std::string text;

    auto fields() { return std::tie(rank, stream, text); }
  };

  std::int64_t stamp = 0;  // on the machine's steady clock
  std::vector<Piece> pieces;

  auto fields() { return std::tie(stamp, pieces); }
};

struct Failure {
  int status = 0;
  int signal = 0;
  whoa::Time time;
  std::string reason;  // empty if there is no failure
  std::vector<source::Place> stack;
  source::Place last_call;

  auto fields() { return std::tie(status, signal, time, reason, stack, last_call); }
};

// How a host's processes ended, and what they cost.
struct Ending {
  int status = 0;
  Failure failure;
  bool result_stands = true;  // the failure, if any, is a signal after MPI_Finalize
  double simulator_cpu_seconds = 0;
  double application_cpu_seconds = 0;
  // The part of each of those two that it spun, and all the time for which the host waited for others.
  double simulator_spun_seconds = 0;
  double application_spun_seconds = 0;
  double waiting_seconds = 0;
  std::uint64_t peak_memory_bytes = 0;

  auto fields() {
    return std::tie(status, failure, result_stands, simulator_cpu_seconds, application_cpu_seconds,
                    simulator_spun_seconds, application_spun_seconds, waiting_seconds, peak_memory_bytes);
  }
};

}  // namespace lapse::host
