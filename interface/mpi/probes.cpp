// Probes, and the receives of messages that a probe has matched.
#include <optional>
#include <vector>

#include "interface/api/bodies.hpp"
#include "interface/mpi/request.hpp"
#include "interface/mpi/state.hpp"

LAPSE_PREDEFINED(message, ompi_message_null, 0)
LAPSE_PREDEFINED(message, ompi_message_no_proc, 1)

namespace lapse::interface {
namespace {

// Starts with the probe, so that no other receive can take the message, and is told its buffer later.
class MatchedReceive : public Request {
 public:
  MatchedReceive(const Receipt& seen, Communicator& comm)
      : Request(Action::receive, nullptr, 0, Datatype::of(MPI_BYTE), seen.source, seen.tag, comm) {
    start();
  }

  void give_buffer(void* buffer, int count, const Datatype& type) {
    aim_at(buffer, count, type);
    kept_type_ = &type;
    has_buffer_ = true;
    Request::deliver(early_payload_);
  }

 private:
  void deliver(std::span<const std::byte> payload) override {
    if (has_buffer_) return Request::deliver(payload);
    early_payload_.assign(payload.begin(), payload.end());
  }

  bool has_buffer_ = false;
  std::vector<std::byte> early_payload_;
};

struct Message : ompi_message_t {
  std::unique_ptr<MatchedReceive> receive;
};

std::optional<Receipt> look(int source, int tag, const Communicator& comm, bool blocking,
                            MPI_Status* status) {
  std::optional<Receipt> seen = receipt_from_nobody;
  if (source != MPI_PROC_NULL) {
    const Address from = address_of(comm, source, tag);
    seen = blocking ? endpoint().probe(from) : endpoint().try_probe(from);
  }
  if (seen) write_status(*seen, status);
  return seen;
}

MPI_Message match(const std::optional<Receipt>& seen, Communicator& comm) {
  if (!seen) return MPI_MESSAGE_NULL;
  if (seen->source == MPI_PROC_NULL) return MPI_MESSAGE_NO_PROC;
  return new Message{{}, std::make_unique<MatchedReceive>(*seen, comm)};
}

}  // namespace

void mpi::probe(int source, int tag, Communicator& comm, MPI_Status* status) {
  look(source, tag, comm, true, status);
}

void mpi::iprobe(int source, int tag, Communicator& comm, int& flag, MPI_Status* status) {
  flag = look(source, tag, comm, false, status).has_value();
}

void mpi::mprobe(int source, int tag, Communicator& comm, MPI_Message& message, MPI_Status* status) {
  message = match(look(source, tag, comm, true, status), comm);
}

void mpi::improbe(int source, int tag, Communicator& comm, int& flag, MPI_Message& message,
                  MPI_Status* status) {
  message = match(look(source, tag, comm, false, status), comm);
  flag = message != MPI_MESSAGE_NULL;
}

void mpi::imrecv(void* buf, int count, const Datatype& type, MPI_Message& message, MPI_Request& request) {
  if (!message || message == MPI_MESSAGE_NULL) refuse(MPI_ERR_REQUEST, "the message is null");
  if (message == MPI_MESSAGE_NO_PROC) {
    message = MPI_MESSAGE_NULL;
    return irecv(buf, count, type, MPI_PROC_NULL, MPI_ANY_TAG, mpi_state()->world, request);
  }
  Message& matched = *static_cast<Message*>(message);
  matched.receive->give_buffer(buf, count, type);
  request = matched.receive.release();
  take_from_program(matched, message, MPI_MESSAGE_NULL);
}

void mpi::mrecv(void* buf, int count, const Datatype& type, MPI_Message& message, MPI_Status* status) {
  MPI_Request request = MPI_REQUEST_NULL;
  imrecv(buf, count, type, message, request);
  wait(request, status);
}

}  // namespace lapse::interface
