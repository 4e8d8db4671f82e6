// One call of a collective on one rank: who takes part, and where the data are.
#pragma once

#include <vector>

#include "interface/collectives/choice.hpp"
#include "interface/collectives/storage.hpp"
#include "interface/datatypes/op.hpp"
#include "interface/mpi/communicator.hpp"
#include "interface/runtime/rank.hpp"

namespace lapse::interface::collectives {

// All blocking collectives have one tag, so that the messages of mismatched calls meet and are noticed.
// Nonblocking ones have tags below it, and those from zero up are the program's, as in MPI_Comm_create_group.
inline constexpr int blocking_tag = -2;

static_assert(std::size(kind_names) <= std::tuple_size_v<decltype(shared::Rules::algorithms)>);

struct Collective {
  Collective(const Communicator& comm, Kind which)
      : call{.rank = comm.rank(),
             .size = comm.size(),
             .remote_size = comm.is_inter() ? comm.peers().size() : 0,
             .choices = endpoint().reporter().rules().algorithms.data()},
        kind(which),
        group(&comm.group()),
        remote_group(&comm.peers()),
        context(comm.collective_context()) {}

  Collective(const Communicator& comm, Kind which, int root) : Collective(comm, which) {
    call.root = root;
    idle = root == MPI_PROC_NULL;
    if (call.inter() && !idle) call.root = root == MPI_ROOT ? call.rank : call.remote(root);
  }

  bool at_root() const { return call.rank == call.root; }
  // Whether the rank has data of its own in a rooted collective. Between groups, the root's has none.
  bool has_own_part() const { return !call.inter() || call.root >= call.size; }

  Rank member(int peer) const {
    return peer < call.size ? group->member(peer) : remote_group->member(peer - call.size);
  }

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

  void write_to(Schedule& schedule) const {
    if (!idle) (algorithm != nullptr ? algorithm : choose(kind, call))(schedule, call);
  }

  Call call;
  Kind kind;
  bool idle = false;               // this rank neither sends, nor receives, nor copies
  bool internal = false;           // the library calls it for its own needs
  Algorithm* algorithm = nullptr;  // in place of the usual choice
  const Group* group;
  const Group* remote_group;
  std::uint32_t context;
  int tag = blocking_tag;
  Storage input;
  Storage output;
  // Without these, a unit of scratch is `block_bytes` packed bytes.
  const Op* op = nullptr;
  const Datatype* element = nullptr;
  std::size_t block_bytes = 1;
  std::vector<std::size_t> starts;  // what the call's partition may point to
};

// Returns when this rank's part is done. After a message that was too long it still does the rest,
// so that other ranks are not left waiting, and then throws MPI_ERR_TRUNCATE.
void run(const Collective& collective);

}  // namespace lapse::interface::collectives
