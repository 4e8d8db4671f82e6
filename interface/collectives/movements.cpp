// The arguments of the collectives that do not reduce. Each function serves all forms of its collective.
#include "interface/api/arguments.hpp"
#include "interface/api/collective_forms.hpp"
#include "interface/collectives/algorithms.hpp"

namespace lapse::interface {
namespace {

using namespace collectives;

// For the forms with one count for all ranks, in which a call that moves nothing sends nothing.
void note_block(Collective& collective, const Storage& sample) {
  if (collective.idle) return;
  collective.call.bytes = collective.block_bytes = sample.unit(0).bytes();
  collective.idle = collective.call.bytes == 0;
}

// A rank that has an output from its own group may find its own block there.
void set_own_input(Collective& collective, const void* sendbuf, int count, MPI_Datatype type) {
  if (sendbuf == MPI_IN_PLACE && collective.output.units() != 0 && !collective.call.inter()) {
    collective.call.input = collective.call.output.part(collective.call.rank, 1);
  } else {
    collective.set_input(
        Storage::blocks(not_in_place(sendbuf, "sendbuf"), 1, count, Datatype::committed(type)));
  }
}

// The root of a scatter may leave its own block where it is.
void set_own_output(Collective& collective, void* recvbuf, int count, MPI_Datatype type) {
  collective.call.partition = {.each = 1};
  if (recvbuf == MPI_IN_PLACE && collective.at_root()) {
    collective.call.output = collective.call.input.part(collective.call.rank, 1);
  } else {
    collective.set_output(
        Storage::blocks(not_in_place(recvbuf, "recvbuf"), 1, count, Datatype::committed(type)));
  }
}

// Returns whether the call has an input apart from its output.
bool set_alltoall_output(Collective& collective, const Storage& output, const void* sendbuf) {
  if (collective.call.inter()) not_in_place(sendbuf, "sendbuf");
  collective.set_output(output);
  collective.call.input = collective.call.output;
  return sendbuf != MPI_IN_PLACE;
}

}  // namespace

Collective describe::barrier(Communicator& comm) { return {comm, Kind::barrier}; }

// Ranks may describe the same bytes with different counts, so only bytes can be split alike by all.
Collective describe::bcast(void* buffer, int count, const Datatype& type, int root, Communicator& comm) {
  Collective collective(comm, Kind::bcast, root);
  if (collective.idle) return collective;
  const Storage typed = Storage::blocks(not_in_place(buffer, "buffer"), 1, count, type);
  const Items data = typed.unit(0);
  collective.call.bytes = data.bytes();
  collective.idle = data.bytes() == 0 || (comm.size() == 1 && !comm.is_inter());
  collective.set_output(data.contiguous() ? Storage::of_bytes(data.first_byte(), data.bytes(), 1) : typed);
  if (!data.contiguous()) collective.algorithm = bcast_packed;
  return collective;
}

Collective describe::gather(const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf,
                            int recvcount, MPI_Datatype recvtype, int root, Communicator& comm) {
  Collective collective(comm, Kind::gather, root);
  if (collective.at_root()) {
    collective.set_output(Storage::blocks(not_in_place(recvbuf, "recvbuf"), comm.peers().size(), recvcount,
                                          Datatype::committed(recvtype)));
  }
  if (collective.has_own_part()) set_own_input(collective, sendbuf, sendcount, sendtype);
  note_block(collective, collective.at_root() ? collective.output : collective.input);
  return collective;
}

Collective describe::gatherv(const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf,
                             const int* recvcounts, const int* displs, MPI_Datatype recvtype, int root,
                             Communicator& comm) {
  Collective collective(comm, Kind::gatherv, root);
  if (collective.at_root()) {
    collective.set_output(Storage::varying(not_in_place(recvbuf, "recvbuf"), comm.peers().size(), recvcounts,
                                           displs, Datatype::committed(recvtype)));
  }
  if (collective.has_own_part()) set_own_input(collective, sendbuf, sendcount, sendtype);
  return collective;
}

Collective describe::scatter(const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf,
                             int recvcount, MPI_Datatype recvtype, int root, Communicator& comm) {
  Collective collective(comm, Kind::scatter, root);
  if (collective.at_root()) {
    collective.set_input(Storage::blocks(not_in_place(sendbuf, "sendbuf"), comm.peers().size(), sendcount,
                                         Datatype::committed(sendtype)));
  }
  if (collective.has_own_part()) set_own_output(collective, recvbuf, recvcount, recvtype);
  note_block(collective, collective.at_root() ? collective.input : collective.output);
  return collective;
}

Collective describe::scatterv(const void* sendbuf, const int* sendcounts, const int* displs,
                              MPI_Datatype sendtype, void* recvbuf, int recvcount, MPI_Datatype recvtype,
                              int root, Communicator& comm) {
  Collective collective(comm, Kind::scatterv, root);
  if (collective.at_root()) {
    collective.set_input(Storage::varying(not_in_place(sendbuf, "sendbuf"), comm.peers().size(), sendcounts,
                                          displs, Datatype::committed(sendtype)));
  }
  if (collective.has_own_part()) set_own_output(collective, recvbuf, recvcount, recvtype);
  return collective;
}

Collective describe::allgather(const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf,
                               int recvcount, const Datatype& recvtype, Communicator& comm) {
  Collective collective(comm, Kind::allgather);
  collective.set_output(
      Storage::blocks(not_in_place(recvbuf, "recvbuf"), comm.peers().size(), recvcount, recvtype));
  set_own_input(collective, sendbuf, sendcount, sendtype);
  note_block(collective, comm.is_inter() ? collective.input : collective.output);
  if (comm.is_inter()) {
    collective.call.remote_bytes = collective.output.bytes();
    collective.idle = false;  // data may flow one way only
  }
  return collective;
}

Collective describe::allgatherv(const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf,
                                const int* recvcounts, const int* displs, const Datatype& recvtype,
                                Communicator& comm) {
  Collective collective(comm, Kind::allgatherv);
  collective.set_output(
      Storage::varying(not_in_place(recvbuf, "recvbuf"), comm.peers().size(), recvcounts, displs, recvtype));
  set_own_input(collective, sendbuf, sendcount, sendtype);
  collective.call.bytes = collective.call.remote_bytes = collective.output.bytes();
  collective.idle = collective.call.bytes == 0 && !comm.is_inter();
  return collective;
}

Collective describe::alltoall(const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf,
                              int recvcount, const Datatype& recvtype, Communicator& comm) {
  Collective collective(comm, Kind::alltoall);
  const int peers = comm.peers().size();
  const Storage output = Storage::blocks(not_in_place(recvbuf, "recvbuf"), peers, recvcount, recvtype);
  if (set_alltoall_output(collective, output, sendbuf)) {
    collective.set_input(Storage::blocks(sendbuf, peers, sendcount, Datatype::committed(sendtype)));
    const std::size_t sent = collective.input.unit(0).bytes();
    const std::size_t received = output.unit(0).bytes();
    if (sent != received && !comm.is_inter())
      refuse(MPI_ERR_TRUNCATE, "a block to send has ", sent, " bytes, but one to receive has ", received);
  }
  if (!comm.is_inter()) note_block(collective, output);
  return collective;
}

Collective describe::alltoallv(const void* sendbuf, const int* sendcounts, const int* sdispls,
                               MPI_Datatype sendtype, void* recvbuf, const int* recvcounts,
                               const int* rdispls, const Datatype& recvtype, Communicator& comm) {
  Collective collective(comm, Kind::alltoallv);
  const int peers = comm.peers().size();
  const Storage output =
      Storage::varying(not_in_place(recvbuf, "recvbuf"), peers, recvcounts, rdispls, recvtype);
  if (set_alltoall_output(collective, output, sendbuf))
    collective.set_input(
        Storage::varying(sendbuf, peers, sendcounts, sdispls, Datatype::committed(sendtype)));
  return collective;
}

Collective describe::alltoallw(const void* sendbuf, const int* sendcounts, const int* sdispls,
                               const MPI_Datatype* sendtypes, void* recvbuf, const int* recvcounts,
                               const int* rdispls, const MPI_Datatype* recvtypes, Communicator& comm) {
  Collective collective(comm, Kind::alltoallw);
  const int peers = comm.peers().size();
  const Storage output =
      Storage::varying(not_in_place(recvbuf, "recvbuf"), peers, recvcounts, rdispls, recvtypes);
  if (set_alltoall_output(collective, output, sendbuf))
    collective.set_input(Storage::varying(sendbuf, peers, sendcounts, sdispls, sendtypes));
  return collective;
}

}  // namespace lapse::interface
