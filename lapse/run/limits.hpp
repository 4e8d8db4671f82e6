// The limits that this machine puts on a run, and the settings that raise them.
#pragma once

#include "lapse/run/program.hpp"
#include "lapse/run/result.hpp"

namespace lapse::run {

// Throws host::RunFailure if the run cannot fit, whatever the program goes on to do. Returns a warning
// if it fits only with a loss.
std::string check_limits(const Result& plan, const Program& program);

// Remembers enough to tell later whether a limit may have caused a failure.
class LimitWatch {
 public:
  explicit LimitWatch(const host::Job& job);

  // Lines to follow the failure's own, each after a newline. `signal` is zero if there was none.
  std::string advice(int signal) const;

 private:
  const host::Job& job_;
  std::uint64_t kills_for_memory_;
};

}  // namespace lapse::run
