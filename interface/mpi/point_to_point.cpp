// Sends and receives in all their modes. A ready send is a standard one, as in Open MPI.
#include "interface/api/bodies.hpp"
#include "interface/mpi/request.hpp"

namespace lapse::interface {
namespace {

template <class... Arguments>
MPI_Request started(Arguments&&... arguments) {
  auto request = std::make_unique<Request>(arguments...);
  request->start();
  return request.release();
}

template <class... Arguments>
MPI_Request persistent(Arguments&&... arguments) {
  auto request = std::make_unique<Request>(arguments...);
  request->persistent = true;
  return request.release();
}

}  // namespace

void Request::start() {
  if (action_ == Action::receive) {
    receive(*comm_, peer_, tag_);
  } else if (action_ == Action::buffered_send) {
    send_buffered(*comm_, peer_, tag_);
  } else {
    send(*comm_, peer_, tag_, action_ == Action::send ? SendMode::standard : SendMode::synchronous);
  }
  pending = true;
}

void mpi::send(const void* buf, int count, const Datatype& type, int dest, int tag, Communicator& comm) {
  TypedTransfer transfer(buf, count, type);
  transfer.send(comm, dest, tag, SendMode::standard);
  transfer.wait();
}

void mpi::ssend(const void* buf, int count, const Datatype& type, int dest, int tag, Communicator& comm) {
  TypedTransfer transfer(buf, count, type);
  transfer.send(comm, dest, tag, SendMode::synchronous);
  transfer.wait();
}

void mpi::bsend(const void* buf, int count, const Datatype& type, int dest, int tag, Communicator& comm) {
  TypedTransfer(buf, count, type).send_buffered(comm, dest, tag);
}

void mpi::rsend(const void* buf, int count, const Datatype& type, int dest, int tag, Communicator& comm) {
  send(buf, count, type, dest, tag, comm);
}

void mpi::recv(void* buf, int count, const Datatype& type, int source, int tag, Communicator& comm,
               MPI_Status* status) {
  TypedTransfer transfer(buf, count, type);
  transfer.receive(comm, source, tag);
  transfer.finish(status);
}

void mpi::sendrecv(const void* sendbuf, int sendcount, const Datatype& sendtype, int dest, int sendtag,
                   void* recvbuf, int recvcount, const Datatype& recvtype, int source, int recvtag,
                   Communicator& comm, MPI_Status* status) {
  TypedTransfer incoming(recvbuf, recvcount, recvtype);
  incoming.receive(comm, source, recvtag);
  send(sendbuf, sendcount, sendtype, dest, sendtag, comm);
  incoming.finish(status);
}

// A send takes its copy of the data as it starts, so the receive may follow at once.
void mpi::sendrecv_replace(void* buf, int count, const Datatype& type, int dest, int sendtag, int source,
                           int recvtag, Communicator& comm, MPI_Status* status) {
  TypedTransfer outgoing(buf, count, type);
  TypedTransfer incoming(buf, count, type);
  outgoing.send(comm, dest, sendtag, SendMode::standard);
  incoming.receive(comm, source, recvtag);
  outgoing.wait();
  incoming.finish(status);
}

void mpi::isend(const void* buf, int count, const Datatype& type, int dest, int tag, Communicator& comm,
                MPI_Request& request) {
  request = started(Action::send, buf, count, type, dest, tag, comm);
}

void mpi::issend(const void* buf, int count, const Datatype& type, int dest, int tag, Communicator& comm,
                 MPI_Request& request) {
  request = started(Action::synchronous_send, buf, count, type, dest, tag, comm);
}

void mpi::ibsend(const void* buf, int count, const Datatype& type, int dest, int tag, Communicator& comm,
                 MPI_Request& request) {
  request = started(Action::buffered_send, buf, count, type, dest, tag, comm);
}

void mpi::irsend(const void* buf, int count, const Datatype& type, int dest, int tag, Communicator& comm,
                 MPI_Request& request) {
  request = started(Action::send, buf, count, type, dest, tag, comm);
}

void mpi::irecv(void* buf, int count, const Datatype& type, int source, int tag, Communicator& comm,
                MPI_Request& request) {
  request = started(Action::receive, buf, count, type, source, tag, comm);
}

void mpi::send_init(const void* buf, int count, const Datatype& type, int dest, int tag, Communicator& comm,
                    MPI_Request& request) {
  request = persistent(Action::send, buf, count, type, dest, tag, comm);
}

void mpi::ssend_init(const void* buf, int count, const Datatype& type, int dest, int tag, Communicator& comm,
                     MPI_Request& request) {
  request = persistent(Action::synchronous_send, buf, count, type, dest, tag, comm);
}

void mpi::bsend_init(const void* buf, int count, const Datatype& type, int dest, int tag, Communicator& comm,
                     MPI_Request& request) {
  request = persistent(Action::buffered_send, buf, count, type, dest, tag, comm);
}

void mpi::rsend_init(const void* buf, int count, const Datatype& type, int dest, int tag, Communicator& comm,
                     MPI_Request& request) {
  request = persistent(Action::send, buf, count, type, dest, tag, comm);
}

void mpi::recv_init(void* buf, int count, const Datatype& type, int source, int tag, Communicator& comm,
                    MPI_Request& request) {
  request = persistent(Action::receive, buf, count, type, source, tag, comm);
}

}  // namespace lapse::interface
