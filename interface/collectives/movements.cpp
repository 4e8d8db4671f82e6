// The blocking collectives that do not reduce.
#include <vector>

#include "interface/api/arguments.hpp"
#include "interface/api/bodies.hpp"
#include "interface/collectives/collective.hpp"
#include "interface/runtime/rank.hpp"

namespace lapse::interface {
namespace {

using namespace collectives;

const void* not_in_place(const void* buffer, const char* name) {
  if (buffer == MPI_IN_PLACE) refuse(MPI_ERR_ARG, name, " cannot be MPI_IN_PLACE on this rank");
  return buffer;
}

Storage blocks(const void* buffer, int units, int count, const Datatype& type) {
  check_buffer(buffer, checked_count(count, "a count"), type);
  return Storage::regular(buffer, units, count, type);
}

Storage blocks(const void* buffer, int units, int count, MPI_Datatype type) {
  return blocks(buffer, units, count, Datatype::committed(type));
}

// For the forms with one count for all ranks, in which a call that moves nothing sends nothing.
void run_regular(Collective& collective, const Storage& sample, Choice* choose) {
  collective.call.bytes = collective.block_bytes = sample.unit(0).bytes();
  if (collective.call.bytes != 0) run(collective, choose);
}

// A rank that has an output may find its own block there.
void set_own_input(Collective& collective, const void* sendbuf, int count, MPI_Datatype type) {
  if (sendbuf == MPI_IN_PLACE && collective.output.units() != 0) {
    collective.call.input = collective.call.output.part(collective.call.rank, 1);
  } else {
    collective.set_input(blocks(not_in_place(sendbuf, "sendbuf"), 1, count, type));
  }
}

// The root of a scatter may leave its own block where it is.
void set_own_output(Collective& collective, void* recvbuf, int count, MPI_Datatype type) {
  collective.call.partition = {.each = 1};
  if (recvbuf == MPI_IN_PLACE && collective.at_root()) {
    collective.call.output = collective.call.input.part(collective.call.rank, 1);
  } else {
    collective.set_output(blocks(not_in_place(recvbuf, "recvbuf"), 1, count, type));
  }
}

Collective alltoall_into(const Communicator& comm, const Storage& output) {
  Collective collective(comm, Tag::alltoall);
  collective.set_output(output);
  collective.call.input = collective.call.output;
  return collective;
}

// Ranks may describe the same bytes with different counts, so only bytes can be split alike by all.
void bcast_bytes(const Communicator& comm, std::byte* first, std::size_t bytes, int root) {
  Collective collective(comm, Tag::bcast, root);
  collective.set_output(Storage::of_bytes(first, bytes, 1));
  collective.call.bytes = bytes;
  run(collective, choose_bcast);
}

}  // namespace

void mpi::barrier(Communicator& comm) { run(Collective(comm, Tag::barrier), choose_barrier); }

void mpi::bcast(void* buffer, int count, const Datatype& type, int root, Communicator& comm) {
  not_in_place(buffer, "buffer");
  const Items data{buffer, static_cast<std::size_t>(count), &type};
  if (data.bytes() == 0 || comm.size() == 1) return;
  if (data.contiguous()) return bcast_bytes(comm, data.first_byte(), data.bytes(), root);

  std::vector<std::byte> packed(data.bytes());
  if (comm.rank() == root) {
    endpoint().charge_packing(packed.size());
    type.pack(buffer, count, packed.data());
  }
  bcast_bytes(comm, packed.data(), packed.size(), root);
  if (comm.rank() != root) {
    endpoint().charge_packing(packed.size());
    type.unpack(packed, buffer, count);
  }
}

void mpi::gather(const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf, int recvcount,
                 MPI_Datatype recvtype, int root, Communicator& comm) {
  Collective collective(comm, Tag::gather, root);
  if (collective.at_root())
    collective.set_output(blocks(not_in_place(recvbuf, "recvbuf"), comm.size(), recvcount, recvtype));
  set_own_input(collective, sendbuf, sendcount, sendtype);
  run_regular(collective, collective.at_root() ? collective.output : collective.input, choose_gather);
}

void mpi::gatherv(const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf,
                  const int* recvcounts, const int* displs, MPI_Datatype recvtype, int root,
                  Communicator& comm) {
  Collective collective(comm, Tag::gather, root);
  if (collective.at_root()) {
    collective.set_output(Storage::varying(not_in_place(recvbuf, "recvbuf"), comm.size(), recvcounts, displs,
                                           Datatype::committed(recvtype)));
  }
  set_own_input(collective, sendbuf, sendcount, sendtype);
  run(collective, choose_gatherv);
}

void mpi::scatter(const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf, int recvcount,
                  MPI_Datatype recvtype, int root, Communicator& comm) {
  Collective collective(comm, Tag::scatter, root);
  if (collective.at_root())
    collective.set_input(blocks(not_in_place(sendbuf, "sendbuf"), comm.size(), sendcount, sendtype));
  set_own_output(collective, recvbuf, recvcount, recvtype);
  run_regular(collective, collective.at_root() ? collective.input : collective.output, choose_scatter);
}

void mpi::scatterv(const void* sendbuf, const int* sendcounts, const int* displs, MPI_Datatype sendtype,
                   void* recvbuf, int recvcount, MPI_Datatype recvtype, int root, Communicator& comm) {
  Collective collective(comm, Tag::scatter, root);
  if (collective.at_root()) {
    collective.set_input(Storage::varying(not_in_place(sendbuf, "sendbuf"), comm.size(), sendcounts, displs,
                                          Datatype::committed(sendtype)));
  }
  set_own_output(collective, recvbuf, recvcount, recvtype);
  run(collective, choose_scatterv);
}

void mpi::allgather(const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf, int recvcount,
                    const Datatype& recvtype, Communicator& comm) {
  Collective collective(comm, Tag::allgather);
  collective.set_output(blocks(not_in_place(recvbuf, "recvbuf"), comm.size(), recvcount, recvtype));
  set_own_input(collective, sendbuf, sendcount, sendtype);
  run_regular(collective, collective.output, choose_allgather);
}

void mpi::allgatherv(const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf,
                     const int* recvcounts, const int* displs, const Datatype& recvtype, Communicator& comm) {
  Collective collective(comm, Tag::allgather);
  collective.set_output(
      Storage::varying(not_in_place(recvbuf, "recvbuf"), comm.size(), recvcounts, displs, recvtype));
  set_own_input(collective, sendbuf, sendcount, sendtype);
  collective.call.bytes = collective.output.bytes();
  if (collective.call.bytes != 0) run(collective, choose_allgatherv);
}

void mpi::alltoall(const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf, int recvcount,
                   const Datatype& recvtype, Communicator& comm) {
  Collective collective =
      alltoall_into(comm, blocks(not_in_place(recvbuf, "recvbuf"), comm.size(), recvcount, recvtype));
  if (sendbuf != MPI_IN_PLACE) {
    collective.set_input(blocks(sendbuf, comm.size(), sendcount, sendtype));
    const std::size_t sent = collective.input.unit(0).bytes();
    const std::size_t received = collective.output.unit(0).bytes();
    if (sent != received)
      refuse(MPI_ERR_TRUNCATE, "a block to send has ", sent, " bytes, but one to receive has ", received);
  }
  run_regular(collective, collective.output, choose_alltoall);
}

void mpi::alltoallv(const void* sendbuf, const int* sendcounts, const int* sdispls, MPI_Datatype sendtype,
                    void* recvbuf, const int* recvcounts, const int* rdispls, const Datatype& recvtype,
                    Communicator& comm) {
  Collective collective = alltoall_into(
      comm, Storage::varying(not_in_place(recvbuf, "recvbuf"), comm.size(), recvcounts, rdispls, recvtype));
  if (sendbuf != MPI_IN_PLACE) {
    collective.set_input(
        Storage::varying(sendbuf, comm.size(), sendcounts, sdispls, Datatype::committed(sendtype)));
  }
  run(collective, choose_alltoallv);
}

void mpi::alltoallw(const void* sendbuf, const int* sendcounts, const int* sdispls,
                    const MPI_Datatype* sendtypes, void* recvbuf, const int* recvcounts, const int* rdispls,
                    const MPI_Datatype* recvtypes, Communicator& comm) {
  Collective collective = alltoall_into(
      comm, Storage::varying(not_in_place(recvbuf, "recvbuf"), comm.size(), recvcounts, rdispls, recvtypes));
  if (sendbuf != MPI_IN_PLACE)
    collective.set_input(Storage::varying(sendbuf, comm.size(), sendcounts, sdispls, sendtypes));
  run(collective, choose_alltoallw);
}

}  // namespace lapse::interface
