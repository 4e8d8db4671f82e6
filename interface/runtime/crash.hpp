// Catches a rank's fatal signals, to say where they struck before the process dies of them.
#pragma once

#include <cstddef>
#include <memory>

namespace lapse::interface {

// Leaves alone the signals that the program or a sanitizer handles. To be called on the leading thread.
void catch_crashes();

// Room for the handler, which a thread needs once its own stack has overflowed.
class SignalStack {
 public:
  SignalStack();
  SignalStack(const SignalStack&) = delete;
  SignalStack& operator=(const SignalStack&) = delete;
  ~SignalStack();

 private:
  std::unique_ptr<std::byte[]> memory_;  // null if the thread had one
};

// What to tell the user of an overflow.
inline constexpr const char* stack_overflow =
    "stack overflow (raise ulimit -s, or OMP_STACKSIZE for OpenMP's threads)";

}  // namespace lapse::interface
