// The cores that a host may use, and the binding of its processes to one of them.
#pragma once

#include <sched.h>
#include <sys/types.h>

#include <initializer_list>
#include <vector>

#include "appsim/shared.hpp"

namespace lapse::host {

class Cores {
 public:
  Cores() {
    sched_getaffinity(0, sizeof allowed_, &allowed_);
    for (int core = 0; core < CPU_SETSIZE; ++core) {
      if (CPU_ISSET(core, &allowed_)) numbers_.push_back(core);
    }
  }

  const std::vector<int>& numbers() const { return numbers_; }

  // Zero stands for this process. With `no_core` they are free again.
  void bind(std::initializer_list<pid_t> processes, int core) const {
    cpu_set_t one{};
    if (core != shared::no_core) CPU_SET(core, &one);
    for (const pid_t process : processes)
      sched_setaffinity(process, sizeof one, core != shared::no_core ? &one : &allowed_);
  }

 private:
  cpu_set_t allowed_{};
  std::vector<int> numbers_;
};

}  // namespace lapse::host
