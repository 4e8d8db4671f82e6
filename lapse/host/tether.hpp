// Keeps a lone simulator and its packed ranks on one core while they take short turns. Left alone, the kernel
// wakes each on whichever core is idle, which costs several times a switch on the same one.
#pragma once

#include <sched.h>
#include <sys/types.h>

namespace lapse::host {

class Tether {
 public:
  Tether() { sched_getaffinity(0, sizeof allowed_, &allowed_); }

  // To be called about 50 times a second.
  void review(pid_t ranks, bool wanted);

 private:
  cpu_set_t allowed_{};
  int reviews_held_ = 0;
};

}  // namespace lapse::host
