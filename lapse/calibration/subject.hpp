// The user's program, run natively and simulated, and timed over the same interval.
#pragma once

#include "appsim/target.hpp"
#include "lapse/calibration/options.hpp"

namespace lapse::calibration {

struct NativeRun {
  double seconds = 0;
  std::string crowding;   // why it had too few cores, if it had
  long meetings = 0;      // with copies of itself
  double bytes_read = 0;  // by a reader
  double waited = 0;      // for either
};

struct Prediction {
  double seconds = 0;
  double computing_share = 0;
  bool is_counted = false;
};

class Subject {
 public:
  // Checks the machine for every rank count.
  explicit Subject(const Options& options);

  bool is_local() const { return cluster_.members.empty(); }
  // Empty unless it is known beforehand that there are too few cores.
  std::string shortage(std::size_t ranks) const;

  NativeRun run_natively(std::size_t ranks) const;
  // The mean of so many runs of one rank, which keep in step, each wherever the kernel puts it.
  NativeRun run_copies(std::size_t copies) const;
  // One rank, beside a thread that reads what others in a full node would, or only pretends to.
  NativeRun run_with_reader(bool reads, const appsim::Target& target) const;
  Prediction simulate(std::size_t ranks, const Words& more_settings = {});

 private:
  std::vector<NativeRun> launch(const char* library, std::size_t ranks, std::size_t copies,
                                Words words) const;

  const Options& options_;
  run::Cluster cluster_;
  Mpirun mpirun_;
  Words warnings_;  // that have been passed on
};

}  // namespace lapse::calibration
