// The command lines of `lapse calibrate`, `lapse fit` and `lapse validate`.
#pragma once

#include <optional>

#include "lapse/calibration/jobs.hpp"

namespace lapse::calibration {

struct Options {
  std::string output;
  run::ClusterOptions cluster;
  std::string mpirun;  // more options for it

  std::string machine;
  Words settings;
  std::vector<std::size_t> ranks;
  Words command;
  std::string native;  // in place of the command's program
  Words for_lapse_run;
  unsigned runs = 5;
  bool oversubscribes = false;
  bool runs_copies = true;
  std::optional<double> tolerance;  // a share
};

// argv[0] is the command's name. Null if it has only printed its help.
std::optional<Options> parse_options(int argc, char** argv);

// Each returns the exit status, or throws std::runtime_error.
int calibrate(const Options& options);
int fit(const Options& options);
int validate(const Options& options);

}  // namespace lapse::calibration
