// Keeps a lone simulator and its packed ranks on one core while they take short turns. Left alone, the kernel
// wakes each on the idle core, which costs several times a switch on the same one.
#pragma once

#include <sched.h>
#include <sys/types.h>

#include <cstdint>

namespace lapse::host {

class Tether {
 public:
  Tether() { sched_getaffinity(0, sizeof allowed_, &allowed_); }

  void note_turn() { ++turns_; }
  // To be called about 50 times a second.
  void review(pid_t ranks) {
    constexpr std::uint64_t least_turns = 100;
    // Now and then it lets go, so that two runs do not stay on the same core.
    constexpr int most_reviews = 25;
    const bool holds = turns_ >= least_turns && reviews_held_ < most_reviews;
    if (holds != (reviews_held_ != 0)) {
      cpu_set_t cores = allowed_;
      if (const int here = sched_getcpu(); holds && here >= 0) {
        CPU_ZERO(&cores);
        CPU_SET(here, &cores);
      }
      for (const pid_t process : {0, ranks}) sched_setaffinity(process, sizeof cores, &cores);
    }
    reviews_held_ = holds ? reviews_held_ + 1 : 0;
    turns_ = 0;
  }

 private:
  cpu_set_t allowed_{};
  std::uint64_t turns_ = 0;
  int reviews_held_ = 0;
};

}  // namespace lapse::host
