// A transfer that the program starts in one call and completes in another.
#pragma once

#include "interface/mpi/typed_transfer.hpp"

namespace lapse::interface {

enum class Action : std::uint8_t { send, synchronous_send, buffered_send, receive };

class Request : public TypedTransfer, public ompi_request_t {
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
  void start();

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

}  // namespace lapse::interface
