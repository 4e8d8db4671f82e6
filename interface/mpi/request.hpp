// A transfer that the program starts in one call and completes in another.
#pragma once

#include <optional>

#include "interface/mpi/typed_transfer.hpp"

namespace lapse::interface {

enum class Action : std::uint8_t { send, synchronous_send, buffered_send, receive };

class Request : public TypedTransfer, public ompi_request_t, public Recycled<Request> {
 public:
  Request(Action action, const void* buffer, int count, const Datatype& type, int peer, int tag,
          Communicator& comm)
      : TypedTransfer(buffer, count, type),
        kept_type_(&type),
        comm_(&comm),
        peer_(peer),
        tag_(tag),
        action_(action) {}

  // Null for MPI_REQUEST_NULL.
  static Request* of(MPI_Request handle) {
    if (!handle) refuse(MPI_ERR_REQUEST, "a request is a null pointer, where MPI_REQUEST_NULL may be meant");
    return handle == MPI_REQUEST_NULL ? nullptr : static_cast<Request*>(handle);
  }
  MPI_Request handle() { return this; }

  Communicator& comm() const { return *comm_; }
  virtual void start();

  // For one that is complete. `describe` may be called any number of times, and `end` once, after which
  // the request is not pending. Both fill in the status, and `end` returns how the request failed, if it did.
  virtual void describe(MPI_Status* status) { write_status(outcome(), status); }
  virtual std::optional<Error> end(MPI_Status* status);

  virtual void cancel();
  // MPI_Request_free: the program gives up its reference.
  virtual void free();

  bool persistent = false;
  bool pending = false;  // started, and not yet completed by the program

 protected:
  Ref<const Datatype> kept_type_;

 private:
  Ref<Communicator> comm_;
  int peer_;
  int tag_;
  Action action_;
};

// A request that is no message of its own: a nonblocking collective or file access, say. It is pending
// from the start, and works in every wait and test. Whoever is to finish it keeps a Ref to it:
//
//   Ref<HeldRequest> held = make<HeldRequest>(comm);
//   request = give_to_program(held);
//   ...
//   held->finish();   // now, or later from a Task or a Listener (interface/messaging/background.hpp)
class HeldRequest : public Request {
 public:
  explicit HeldRequest(Communicator& comm);

  // It can complete from this simulated time on: `endpoint().now()` plus a duration, in picoseconds.
  void finish(std::int64_t time = 0) { endpoint().release(*this, time); }

  void describe(MPI_Status* status) override { write_status(result, status); }
  std::optional<Error> end(MPI_Status* status) override;
  void free() override { intrusive_ptr_release(this); }

  Receipt result = empty_receipt;  // for the status
  // The call that completes the request fails with this. Unless it names a culprit, `comm` is blamed.
  std::optional<Error> error;
};

}  // namespace lapse::interface
