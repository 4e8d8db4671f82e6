// The machines that a simulation may use, and how its hosts are spread over them.
#pragma once

#include "lapse/run/host_list.hpp"

namespace lapse::run {

// What the command line says.
struct ClusterOptions {
  std::vector<std::string> files;
  std::vector<std::string> lists;      // of --host
  std::vector<std::string> launching;  // options for the mpirun that starts the hosts
};

struct Cluster {
  Members members;        // each with its slots; none if nothing names any
  std::size_t tasks = 0;  // that mpirun would start without -n
  std::vector<std::string> launching;

  bool has_other_machines() const;
  std::size_t slots() const;
  // How many hosts there are to be on each member, in proportion to its slots. They are numbered in that
  // order.
  std::vector<std::size_t> spread(std::size_t hosts) const;
};

std::size_t usable_cores();

// As Open MPI reads it.
std::string host_file_line(const Member& member, std::size_t slots);

// From the options, or else from Slurm. Throws host::RunFailure.
Cluster find_cluster(const ClusterOptions& options);

// Whether Open MPI needs this parameter to reach other machines, as opposed to placing and serving a program.
bool concerns_launching(std::string_view parameter);

}  // namespace lapse::run
