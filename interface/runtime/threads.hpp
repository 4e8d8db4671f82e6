// The threads of a rank. Each is taken to have a core of its own, so between two calls the rank has
// computed for as long as the busiest. A thread begins where its creator stands, and a join catches up.
#pragma once

#include <pthread.h>

#include <mutex>
#include <unordered_map>

#include "interface/runtime/computation_clock.hpp"

namespace lapse::interface {

class Threads {
 public:
  // How far a thread has got since a restart, in picoseconds.
  struct Progress {
    std::int64_t busy = 0;
    std::int64_t idle = 0;  // asleep; this holds up only a thread that joins it
    std::uint64_t restarts = 0;
  };

  // Null as long as the process has started no thread.
  static Threads* all() { return instance.load(std::memory_order_acquire); }
  // For the only thread, before it starts another. `clock` is the rank's, if the process is one yet.
  static Threads& begin(const ComputationClock& clock);
  static void forget() { instance.store(nullptr); }

  // These act for the calling thread.
  Progress progress();
  void enter(const Progress& creator);
  void leave();
  void join(pthread_t ended);
  void idle(std::int64_t picoseconds);

  void restart(const ComputationClock& clock);
  std::int64_t busiest();

 private:
  struct Strand {
    Meter meter;
    std::uint64_t baseline = 0;
    Progress start;
    bool ended = false;
  };

  Progress progress_of(const Strand& strand) const;

  static inline std::atomic<Threads*> instance;

  std::recursive_mutex mutex_;  // a signal handler may read a clock
  std::unordered_map<pthread_t, Strand> strands_;
  ComputationClock clock_;
  std::int64_t busiest_ended_ = 0;
  std::uint64_t restarts_ = 0;
};

}  // namespace lapse::interface
