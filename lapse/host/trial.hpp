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
  // Sums since the start.
  struct Reading {
    double cpu_seconds = 0;
    double simulator_seconds = 0;  // of those
    // Simulated: for all ranks, for an average one, and the least that all messages have been under way.
    double computing_seconds = 0;
    double elapsed_seconds = 0;
    double travelling_seconds = 0;
    std::uint64_t stretches = 0;
    std::uint64_t events = 0;
    std::uint64_t questions = 0;
    std::uint64_t bytes = 0;
    double share_of_busiest_sender = 0;  // of all messages so far
    bool is_last = false;                // a rank cannot go on without an answer
  };

  Trial(std::size_t ranks, std::size_t cores) : ranks_(ranks), cores_(cores) {}

  // Nothing until the ranks' process has come up.
  static std::optional<Reading> read(const Supervisor& supervisor);
  // To be called every few milliseconds, until it has an answer.
  std::optional<bool> more_hosts_would_help(const Reading& now);

 private:
  Reading since_last(const Reading& now) const;
  bool has_even_traffic(const Reading& period) const;
  bool is_promising(const Reading& period) const;

  std::size_t ranks_;
  std::size_t cores_;
  std::optional<Reading> last_;  // at the start of the period under way
  double seconds_watched_ = 0;
  int promising_in_a_row_ = 0;
};

}  // namespace lapse::host
