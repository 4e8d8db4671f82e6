// Starts the simulator processes: one directly, and several through mpirun. Nothing that they start, and
// none of Open MPI's files, outlives the object.
#pragma once

#include <filesystem>

#include "lapse/host/descendants.hpp"
#include "lapse/host/descriptor.hpp"

namespace lapse::run {

class Launcher {
 public:
  // `address` is where the hosts are to report.
  Launcher(const std::filesystem::path& program, std::size_t count, const std::string& address,
           bool on_terminal);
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
  pid_t process_ = -1;
};

}  // namespace lapse::run
