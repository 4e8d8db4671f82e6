// Runs other commands to their end, and keeps what they say.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "lapse/host/descriptor.hpp"
#include "lapse/run/cluster.hpp"

namespace lapse::calibration {

using Words = std::vector<std::string>;

struct Outcome {
  int status = 0;
  std::string out;
  std::string err;

  // Throws unless the status is zero, with the last of what was said.
  void check(const std::string& what) const;
};

// Its descriptor.
int nameless_file();

// All at once. Each reads our standard input from where it first stood, if that is a file.
std::vector<Outcome> run_together(const Words& command, std::size_t copies, bool keeps_output);

// Open MPI's launcher, on this machine or on some of a cluster's.
class Mpirun {
 public:
  Mpirun(const run::Members& members, const std::string& options);

  Words line(const Words& rest) const;

 private:
  Words start_;
  host::Descriptor host_file_;
};

}  // namespace lapse::calibration
