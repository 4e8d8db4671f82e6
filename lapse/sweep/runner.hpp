// Runs lapse-run for one point of a sweep after another. While it exists, a signal to end stops only the
// point.
#pragma once

#include <csignal>
#include <filesystem>
#include <set>

#include "lapse/report/page.hpp"

namespace lapse::sweep {

class Runner {
 public:
  struct Outcome {
    report::Json result;  // null after a failure
    int status = 0;
    std::string error;
  };

  // Zero seconds are no limit.
  Runner(unsigned most_seconds, bool shows_output);
  Runner(const Runner&) = delete;
  Runner& operator=(const Runner&) = delete;
  ~Runner();

  Outcome run(std::vector<std::string> arguments);
  // That has asked for the sweep to end, or zero.
  int signal() const { return signal_; }

 private:
  int wait_for(pid_t process, std::string& interruption);
  std::string read_complaint();

  unsigned most_seconds_;
  bool shows_output_;
  off_t input_start_;  // negative unless the input can be read again
  std::filesystem::path folder_;
  sigset_t awaited_{};
  sigset_t earlier_mask_{};
  int signal_ = 0;
  std::set<std::string> warnings_;
};

}  // namespace lapse::sweep
