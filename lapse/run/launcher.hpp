// Starts the simulator processes: one directly, and several, or those of a cluster, through mpirun. Nothing
// that they start, and none of Open MPI's files, outlives the object.
#pragma once

#include <filesystem>

#include "lapse/host/descendants.hpp"
#include "lapse/host/link.hpp"
#include "lapse/run/cluster.hpp"

namespace lapse::run {

class Launcher {
 public:
  // The hosts are to report to `listener`. If `cluster` has no members, they run here.
  Launcher(const std::filesystem::path& program, std::size_t count, const Cluster& cluster,
           const host::Listener& listener, bool on_terminal);
  Launcher(const Launcher&) = delete;
  Launcher& operator=(const Launcher&) = delete;
  ~Launcher();

  // Whether the process that was started has ended.
  bool has_ended() const;
  // How it did, and what it and the hosts have said on their own standard streams.
  std::string last_words() const;

 private:
  host::Descendants descendants_;
  host::Descriptor output_;
  std::filesystem::path folder_;
  std::vector<host::Descriptor> host_files_;  // one for each machine of a cluster
  pid_t process_ = -1;
};

}  // namespace lapse::run
