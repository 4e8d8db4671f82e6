// Keeps a lone simulator and its packed ranks on one core while they take short turns. Left alone, the kernel
// wakes each on whichever core is idle, which costs several times a switch on the same one.
#pragma once

#include "lapse/host/cores.hpp"

namespace lapse::host {

class Tether {
 public:
  explicit Tether(const Cores& cores) : cores_(cores) {}

  // To be called about 50 times a second.
  void review(pid_t ranks, bool wanted);

 private:
  const Cores& cores_;
  int reviews_held_ = 0;
};

}  // namespace lapse::host
