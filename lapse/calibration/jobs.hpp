// Runs other commands to their end, and keeps what they say.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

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

// All at once. Each reads our standard input from where it first stood, if that is a file.
std::vector<Outcome> run_together(const Words& command, std::size_t copies, bool keeps_output);

// A file of this installation, given from the folder of its commands.
std::string own_file(const std::string& path);

// Open MPI's launcher, on this machine or on some of a cluster's.
class Mpirun {
 public:
  Mpirun(const run::Members& members, const std::string& options);
  Mpirun(const Mpirun&) = delete;
  Mpirun& operator=(const Mpirun&) = delete;
  ~Mpirun();

  Words line(const Words& rest) const;

 private:
  Words start_;
  int host_file_ = -1;
};

}  // namespace lapse::calibration
