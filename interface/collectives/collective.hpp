// One call of a collective on one rank: who takes part, and where the data are.
#pragma once

#include "interface/collectives/choice.hpp"
#include "interface/collectives/storage.hpp"
#include "interface/datatypes/op.hpp"
#include "interface/mpi/communicator.hpp"

namespace lapse::interface::collectives {

// Ranks that call different collectives by mistake then deadlock, and get no wrong data. The tags are
// below `any_tag`, which leaves the program's own to MPI_Comm_create_group.
enum class Tag {
  barrier = -32,
  bcast,
  gather,
  scatter,
  allgather,
  alltoall,
  reduce,
  allreduce,
  reduce_scatter,
  scan,
};

struct Collective {
  Collective(const Communicator& comm, Tag kind, int root = 0)
      : call{.rank = comm.rank(), .size = comm.size(), .root = root},
        group(&comm.group()),
        context(comm.collective_context()),
        tag(static_cast<int>(kind)) {}

  bool at_root() const { return call.rank == call.root; }

  void set_input(const Storage& storage) {
    input = storage;
    call.input = {input_buffer, 0, storage.units()};
  }
  void set_output(const Storage& storage) {
    output = storage;
    call.output = {output_buffer, 0, storage.units()};
  }

  // Makes a unit one element, and checks that the operation is defined for it.
  void reduce_with(const Op& operation, const Datatype& type) {
    operation.check(type);
    op = &operation;
    element = &type;
    call.commutative = operation.commutative();
  }

  Call call;
  const Group* group;
  std::uint32_t context;
  int tag;
  Storage input;
  Storage output;
  // Without these, a unit of scratch is `block_bytes` packed bytes.
  const Op* op = nullptr;
  const Datatype* element = nullptr;
  std::size_t block_bytes = 1;
};

// Returns when this rank's part is done. After a message that was too long it still does the rest,
// so that other ranks are not left waiting, and then throws MPI_ERR_TRUNCATE.
void run(const Collective& collective, Choice* choose);

}  // namespace lapse::interface::collectives
