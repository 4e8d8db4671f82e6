// What lapse-run asks of each host, and what it hears back.
#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "appsim/segment.hpp"
#include "appsim/totals.hpp"

namespace lapse::host {

struct Job {
  std::size_t ranks = 0;
  std::string machine;  // a resolved machine file
  appsim::Execution execution;
  std::string program;                 // a path
  std::vector<std::string> arguments;  // from argv[0] on
  std::vector<std::string> environment;
  std::string directory;
  std::string interface_library;
  std::size_t cores = 1;  // that the run may use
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
  std::uint64_t counted_ranks = 0;  // on the counted clock
  std::uint64_t ranks_with_counter = 0;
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
  std::vector<std::string> stuck;  // what the first few stuck ranks wait for
  std::string absence;             // set if a rank has exited without calling MPI_Init
  int absence_status = 0;
};

// How its processes ended, and what they cost.
struct Ending {
  int status = 0;
  std::string reason;
  double simulator_cpu_seconds = 0;
  double application_cpu_seconds = 0;
  std::uint64_t peak_memory_bytes = 0;
};

}  // namespace lapse::host
