// Keeps a simulator and its packed ranks on one core while they take short turns. Left alone, the kernel
// wakes each on whichever core is idle, which costs several times a switch on the same one.
#pragma once

#include <sched.h>
#include <sys/types.h>

#include <cstddef>

namespace lapse::host {

class Tether {
 public:
  // Among the hosts on this machine.
  struct Place {
    std::size_t number = 0;
    std::size_t hosts = 1;
  };

  Tether() { sched_getaffinity(0, sizeof allowed_, &allowed_); }

  // To be called about 50 times a second.
  void review(pid_t ranks, Place place, bool wanted);

 private:
  cpu_set_t core_for(Place place) const;

  cpu_set_t allowed_{};
  int reviews_held_ = 0;
};

}  // namespace lapse::host
