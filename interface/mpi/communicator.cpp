#include "interface/mpi/communicator.hpp"

#include <algorithm>

#include "interface/api/bodies.hpp"
#include "interface/mpi/error.hpp"
#include "interface/mpi/state.hpp"

LAPSE_PREDEFINED(communicator, ompi_mpi_comm_world, 0)
LAPSE_PREDEFINED(communicator, ompi_mpi_comm_self, 1)
LAPSE_PREDEFINED(communicator, ompi_mpi_comm_null, 2)

namespace lapse::interface {

Communicator& Communicator::of(MPI_Comm handle) {
  if (handle == MPI_COMM_WORLD) return mpi_state()->world;
  if (!handle || handle == MPI_COMM_NULL) refuse(MPI_ERR_COMM, "the communicator is null");
  return handle == MPI_COMM_SELF ? mpi_state()->self() : *static_cast<Communicator*>(handle);
}

MPI_Comm Communicator::handle() {
  if (!predefined()) return this;
  return number == MPI_COMM_WORLD->number ? MPI_COMM_WORLD : MPI_COMM_SELF;
}

void mpi::comm_rank(Communicator& comm, int& rank) { rank = comm.rank(); }

void mpi::comm_size(Communicator& comm, int& size) { size = comm.size(); }

void mpi::comm_group(Communicator& comm, MPI_Group& group) {
  group = give_to_program(Ref<const Group>(&comm.group()));
}

void mpi::comm_compare(Communicator& comm1, Communicator& comm2, int& result) {
  static_assert(MPI_IDENT < MPI_SIMILAR && MPI_SIMILAR < MPI_UNEQUAL);
  result = comm1.is_inter() == comm2.is_inter() ? comm1.group().compare(comm2.group()) : MPI_UNEQUAL;
  if (comm1.is_inter()) result = std::max(result, comm1.peers().compare(comm2.peers()));
  if (result == MPI_IDENT && &comm1 != &comm2) result = MPI_CONGRUENT;
}

// No rank can be spawned.
void mpi::comm_get_parent(MPI_Comm& parent) { parent = MPI_COMM_NULL; }

}  // namespace lapse::interface
