// A host's application processes. None outlives the object.
#pragma once

#include <sys/resource.h>
#include <sys/types.h>

#include <functional>
#include <optional>
#include <unordered_map>

#include "lapse/host/surroundings.hpp"

namespace lapse::host {

class Applications {
 public:
  struct Death {
    std::uint32_t process;
    int status;  // as a shell gives it
    int signal;  // zero if it exited
  };

  Applications();
  Applications(const Applications&) = delete;
  Applications& operator=(const Applications&) = delete;
  ~Applications() { kill_all(); }

  // Called now and then while they start. It may throw to end that.
  using Pause = std::function<void()>;
  void start(const Job& job, const appsim::Simulator& simulator, const Pause& pause);

  bool any_alive() const { return !alive_.empty(); }
  bool is_debugging() const { return alive_.contains(debugger_); }
  std::optional<Death> reap();
  void signal_all(int signal) const;
  void kill_all();

  OutputGatherer& output() { return output_; }
  std::uint64_t private_bytes() const;  // in memory now
  double cpu_seconds() const { return cpu_seconds_; }
  std::uint64_t peak_memory_bytes() const { return peak_memory_bytes_; }

 private:
  struct Processes {
    std::uint32_t first;
    std::uint32_t end;
  };

  void spawn_each(const Command& common, const Surroundings& surroundings, Processes processes,
                  const Job& job, const appsim::Segment& segment, const Pause& pause);
  void fork_all(Command command, const Surroundings& surroundings, Processes processes,
                const appsim::Segment& segment, const Pause& pause);

  rlim_t users_open_files_;  // the soft limit before we raised it
  OutputGatherer output_;
  std::unordered_map<pid_t, std::uint32_t> alive_;
  pid_t debugger_ = 0;
  Descriptor library_;
  double cpu_seconds_ = 0;
  std::uint64_t peak_memory_bytes_ = 0;
};

}  // namespace lapse::host
