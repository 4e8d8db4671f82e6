// The arguments of the neighbourhood collectives. Each function serves all forms of its collective.
#include "interface/api/arguments.hpp"
#include "interface/api/collective_forms.hpp"
#include "interface/mpi/topology.hpp"

namespace lapse::interface {
namespace {

using namespace collectives;

Collective among_neighbors(const Communicator& comm, Kind kind, const void* sendbuf, const void* recvbuf) {
  check_intra(comm);
  if (!comm.topology) refuse(MPI_ERR_TOPOLOGY, "the communicator has no topology");
  not_in_place(sendbuf, "sendbuf");
  not_in_place(recvbuf, "recvbuf");
  const Topology& topology = *comm.topology;
  Collective collective(comm, kind);
  collective.call.neighbors = {topology.sources, topology.destinations,
                               std::holds_alternative<Grid>(topology.shape)};
  return collective;
}

int sources(const Collective& collective) {
  return static_cast<int>(collective.call.neighbors.sources.size());
}

int destinations(const Collective& collective) {
  return static_cast<int>(collective.call.neighbors.destinations.size());
}

void set_only_block(Collective& collective, const void* sendbuf, int count, const Datatype& type) {
  collective.set_input(Storage::blocks(sendbuf, std::min(destinations(collective), 1), count, type));
}

}  // namespace

Collective describe::neighbor_allgather(const void* sendbuf, int sendcount, const Datatype& sendtype,
                                        void* recvbuf, int recvcount, const Datatype& recvtype,
                                        Communicator& comm) {
  Collective collective = among_neighbors(comm, Kind::neighbor_allgather, sendbuf, recvbuf);
  set_only_block(collective, sendbuf, sendcount, sendtype);
  collective.set_output(Storage::blocks(recvbuf, sources(collective), recvcount, recvtype));
  return collective;
}

Collective describe::neighbor_allgatherv(const void* sendbuf, int sendcount, const Datatype& sendtype,
                                         void* recvbuf, const int* recvcounts, const int* displs,
                                         const Datatype& recvtype, Communicator& comm) {
  Collective collective = among_neighbors(comm, Kind::neighbor_allgatherv, sendbuf, recvbuf);
  set_only_block(collective, sendbuf, sendcount, sendtype);
  collective.set_output(Storage::varying(recvbuf, sources(collective), recvcounts, displs, recvtype));
  return collective;
}

Collective describe::neighbor_alltoall(const void* sendbuf, int sendcount, const Datatype& sendtype,
                                       void* recvbuf, int recvcount, const Datatype& recvtype,
                                       Communicator& comm) {
  Collective collective = among_neighbors(comm, Kind::neighbor_alltoall, sendbuf, recvbuf);
  collective.set_input(Storage::blocks(sendbuf, destinations(collective), sendcount, sendtype));
  collective.set_output(Storage::blocks(recvbuf, sources(collective), recvcount, recvtype));
  return collective;
}

Collective describe::neighbor_alltoallv(const void* sendbuf, const int* sendcounts, const int* sdispls,
                                        const Datatype& sendtype, void* recvbuf, const int* recvcounts,
                                        const int* rdispls, const Datatype& recvtype, Communicator& comm) {
  Collective collective = among_neighbors(comm, Kind::neighbor_alltoallv, sendbuf, recvbuf);
  collective.set_input(Storage::varying(sendbuf, destinations(collective), sendcounts, sdispls, sendtype));
  collective.set_output(Storage::varying(recvbuf, sources(collective), recvcounts, rdispls, recvtype));
  return collective;
}

Collective describe::neighbor_alltoallw(const void* sendbuf, const int* sendcounts, const MPI_Aint* sdispls,
                                        const MPI_Datatype* sendtypes, void* recvbuf, const int* recvcounts,
                                        const MPI_Aint* rdispls, const MPI_Datatype* recvtypes,
                                        Communicator& comm) {
  Collective collective = among_neighbors(comm, Kind::neighbor_alltoallw, sendbuf, recvbuf);
  collective.set_input(Storage::varying(sendbuf, destinations(collective), sendcounts, sdispls, sendtypes));
  collective.set_output(Storage::varying(recvbuf, sources(collective), recvcounts, rdispls, recvtypes));
  return collective;
}

}  // namespace lapse::interface
