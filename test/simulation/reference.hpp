// The oracle for simulated times: one list of actions in strict order of time. It has no timelines,
// no run-ahead, no horizons and no hosts, and every failed poll is an action of its own.
#pragma once

#include <string>

#include "appsim/target.hpp"

namespace lapse::test {

struct Observation {
  std::string logs;  // one line for each rank, sorted
  std::int64_t predicted_picoseconds = 0;
  bool deadlock = false;

  friend bool operator==(const Observation&, const Observation&) = default;
};

Observation run_reference(const appsim::Target& target, int ranks, const std::string& program);

}  // namespace lapse::test
