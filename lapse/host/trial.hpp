// Watches the start of a run on one host, and says whether several would be faster.
//
// Several hosts must synchronise about once for each network latency in which something happens, and a
// message between them costs more than one within. That pays only if there is enough work in between.
#pragma once

#include <optional>

#include "lapse/host/supervisor.hpp"

namespace lapse::host {

class Trial {
 public:
  // To be called every few milliseconds, until it has an answer.
  std::optional<bool> more_hosts_would_help(const Supervisor& supervisor);

 private:
  struct Reading {
    double cpu_seconds;
    std::uint64_t stretches;
    std::uint64_t events;
    double computing_seconds;  // simulated
    std::uint64_t questions;
    double simulator_seconds;  // of `cpu_seconds`
  };

  std::optional<Reading> last_;
  int periods_ = 0;
  int promising_in_a_row_ = 0;
};

}  // namespace lapse::host
