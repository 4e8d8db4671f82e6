// The signals that steer a run. They are blocked, and taken from a descriptor.
#pragma once

#include "lapse/host/descriptor.hpp"

namespace lapse::run {

class Signals {
 public:
  // With a debugger on the terminal, the terminal's keys are for it.
  explicit Signals(bool debugging);

  int descriptor() const { return descriptor_.number(); }
  int take();  // zero if there is none

  static bool ends_the_run(int signal);
  static bool end_is_pending();
  // Does what SIGTSTP would have done, and returns when the process is continued.
  static void stop_self();

 private:
  host::Descriptor descriptor_;
};

}  // namespace lapse::run
