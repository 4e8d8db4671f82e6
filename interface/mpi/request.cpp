// How requests end.
#include "interface/mpi/request.hpp"

namespace lapse::interface {

std::optional<Error> Request::end(MPI_Status* status) {
  conclude(status);
  return truncated() ? std::optional(truncation()) : std::nullopt;
}

void Request::cancel() { endpoint().cancel(*this); }

void Request::free() {
  std::unique_ptr<Request> freed(this);
  if (number != Handle::unnumbered) forget_number(*this);
  if (active()) endpoint().abandon(std::move(freed));
}

HeldRequest::HeldRequest(Communicator& comm)
    : Request(Action::receive, nullptr, 0, Datatype::of(MPI_BYTE), MPI_PROC_NULL, 0, comm) {
  endpoint().hold(*this);
  pending = true;
}

std::optional<Error> HeldRequest::end(MPI_Status* status) {
  describe(status);
  return error;
}

}  // namespace lapse::interface
