// Starts the simulator processes, and sees them through a job. None outlives the object.
#pragma once

#include <filesystem>

#include "lapse/host/link.hpp"

namespace lapse::run {

class Hosts {
 public:
  // One host is started directly, and several through mpirun.
  Hosts(const std::filesystem::path& program, std::size_t count);
  Hosts(const Hosts&) = delete;
  Hosts& operator=(const Hosts&) = delete;
  ~Hosts();

  // These return each host's answer, in order, or throw the first host::RunFailure.
  std::vector<host::Standstill> simulate(const host::Job& job);
  std::vector<host::Ending> release();

 private:
  template <class Answer>
  std::vector<Answer> gather();
  // Returns the place of one that can be read.
  std::size_t await(const std::vector<int>& descriptors);
  [[noreturn]] void fail_for_lost_host();

  std::size_t count_;
  std::optional<host::Listener> listener_;
  host::Descriptor signals_;
  host::Descriptor launcher_output_;
  pid_t launcher_ = -1;
  std::vector<host::Link> links_;
};

}  // namespace lapse::run
