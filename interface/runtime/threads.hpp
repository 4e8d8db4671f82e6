// The threads of a rank. Each is taken to have a core of its own, so between two calls the rank has
// computed for as long as the busiest. A thread begins where its creator stands, and a join catches up.
//
// Inside a parallel region of OpenMP the others go on while the leading thread makes a call. So there only
// its own work is charged, and it catches up with them at the region's end.
#pragma once

#include <pthread.h>

#include <mutex>
#include <optional>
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

  void work(std::int64_t picoseconds);  // that is not counted or measured

  void restart(const ComputationClock& clock);
  std::int64_t busiest();

  // The rank's time at the last restart, as far as it knew.
  std::int64_t start_time() const { return start_time_.load(std::memory_order_relaxed); }
  void note_start_time(std::int64_t known) {
    if (!in_region()) start_time_.store(known, std::memory_order_relaxed);
  }
  // The first call inside a region must tell the time.
  bool needs_exact_time() const { return in_region() && !region_start_; }
  void note_exact_time(std::int64_t time) { region_start_ = time - charged_; }

  // For the leading thread.
  void begin_region();
  bool in_region() const { return regions_.load(std::memory_order_relaxed) != 0; }
  // If there were calls inside, returns the time until which the rank must still wait for its threads.
  std::optional<std::int64_t> end_region();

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
  std::atomic<std::int64_t> start_time_ = 0;
  std::atomic<int> regions_ = 0;
  pthread_t region_leader_{};
  std::int64_t charged_ = 0;                  // of its progress
  std::optional<std::int64_t> region_start_;  // the time at which that progress was zero
};

}  // namespace lapse::interface
