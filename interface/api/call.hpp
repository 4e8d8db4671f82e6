// What happens around the body of every MPI function.
#pragma once

#include <exception>

#include "interface/mpi/state.hpp"
#include "interface/runtime/rank.hpp"

namespace lapse::interface {

enum class When { running, anytime };

[[noreturn]] void stop_unimplemented(const char* function);
[[noreturn]] void stop_out_of_time(const char* function);

// Gives a body's failure to the error handler in charge, and returns its code.
int handle_failure(const char* function, Culprit culprit, const std::exception_ptr& failure);

class Entry {
 public:
  // A default argument is worked out in the calling function, which is the one that the program called.
  Entry(const char* function, When when, const void* caller = __builtin_return_address(0))
      : guard_(function, caller) {
    if (when == When::running && !mpi_is_running()) stop_out_of_time(function);
  }

 private:
  ClockGuard guard_;
};

// `culprit` is the function's window, file or communicator, or null.
template <class Body>
int call(const char* function, When when, Culprit culprit, Body body,
         const void* caller = __builtin_return_address(0)) {
  const Entry entry(function, when, caller);
  std::exception_ptr failure;
  try {
    body();
    return MPI_SUCCESS;
  } catch (const std::exception&) {
    // A handler may communicate, and ranks must not take turns inside a catch block.
    failure = std::current_exception();
  }
  return handle_failure(function, culprit, failure);
}

}  // namespace lapse::interface
