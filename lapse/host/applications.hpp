// A host's application processes. None outlives the object.
#pragma once

#include <sys/types.h>

#include <unordered_map>

#include "lapse/host/descriptor.hpp"
#include "lapse/host/job.hpp"

namespace lapse::host {

class Applications {
 public:
  struct Death {
    std::uint32_t process;
    int status;  // as a shell gives it
    int signal;  // zero if it exited
  };

  Applications() = default;
  Applications(const Applications&) = delete;
  Applications& operator=(const Applications&) = delete;
  ~Applications();

  void start(const Job& job, const appsim::Segment& segment);

  bool any_alive() const { return !alive_.empty(); }
  std::optional<Death> reap();

  double cpu_seconds() const { return cpu_seconds_; }
  std::uint64_t peak_memory_bytes() const { return peak_memory_bytes_; }

 private:
  std::unordered_map<pid_t, std::uint32_t> alive_;
  Descriptor library_;
  double cpu_seconds_ = 0;
  std::uint64_t peak_memory_bytes_ = 0;
};

}  // namespace lapse::host
