#include "interface/api/call.hpp"

#include <new>

#include "interface/mpi/error.hpp"

namespace lapse::interface {
namespace {

// Anything else was thrown by one of the program's callbacks, and goes on to the program.
Error as_error(const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const Error& error) {
    return error;
  } catch (const std::bad_alloc&) {
    return {MPI_ERR_NO_MEM, "out of memory"};
  }
}

}  // namespace

void stop_unimplemented(const char* function) {
  const ClockGuard guard;
  fail_run(1, text(function, " is not implemented in LAPSE"));
}

void stop_out_of_time(const char* function) {
  fail_run(1, text(function, " was called ", mpi_state() ? "after MPI_Finalize" : "before MPI_Init"));
}

int handle_failure(const char* function, Culprit culprit, const std::exception_ptr& failure) {
  const Error error = as_error(failure);
  const std::string reason = text(function, ": ", error.what());
  if (!mpi_is_running()) fail_run(1, reason);
  if (error.comm) culprit = error.comm->handle();
  raise_error(error.culprit ? error.culprit : culprit, error.code, reason);
  return error.in_status ? MPI_ERR_IN_STATUS : error.code;
}

}  // namespace lapse::interface
