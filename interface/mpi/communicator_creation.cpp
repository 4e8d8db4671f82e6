// Making communicators from others, and freeing them.
#include <algorithm>
#include <limits>
#include <vector>

#include "interface/api/bodies.hpp"
#include "interface/collectives/services.hpp"
#include "interface/mpi/attributes.hpp"
#include "interface/mpi/error.hpp"
#include "interface/mpi/state.hpp"

namespace lapse::interface {
namespace {

struct Choice {
  int color;
  int key;
};

Ref<const Group> peers_by_color(Communicator& comm, Choice mine) {
  std::vector<Choice> choices(comm.size());
  gather_to_all(comm, std::as_bytes(std::span(&mine, 1)), std::as_writable_bytes(std::span(choices)));
  std::vector<int> peers;
  for (int rank = 0; rank < comm.size() && mine.color != MPI_UNDEFINED; ++rank) {
    if (choices[rank].color == mine.color) peers.push_back(rank);
  }
  std::ranges::sort(peers, {}, [&](int rank) { return std::pair(choices[rank].key, rank); });
  Group::Builder members;
  for (const int rank : peers) members.add(comm.member(rank));
  return members.finish();
}

}  // namespace

Ref<Communicator> Communicator::derive(const Ref<const Group>& members) {
  return derive(members, agree_on_maximum(*this, mpi_state()->next_context));
}

// Contexts are never used again, so a late message cannot reach a later communicator.
Ref<Communicator> Communicator::derive(const Ref<const Group>& members, std::uint32_t agreed) {
  if (agreed > std::numeric_limits<std::uint32_t>::max() - contexts) {
    refuse(MPI_ERR_INTERN, "a rank can take part in making at most 2^31 communicators");
  }
  mpi_state()->next_context = agreed + contexts;
  const int place = members == group_ ? rank_ : members->place_of(member(rank_));
  if (place == MPI_UNDEFINED) return nullptr;
  Ref<Communicator> derived = make<Communicator>(Handle(), members, place, agreed);
  derived->errhandler = errhandler;
  return derived;
}

void mpi::comm_dup(Communicator& comm, MPI_Comm& newcomm) {
  Ref<Communicator> copy = comm.derive(&comm.group());
  copy->grid = comm.grid;
  copy->has_world_attributes = comm.has_world_attributes;
  copy_attributes(comm, *copy);
  newcomm = give_to_program(std::move(copy));
}

void mpi::comm_dup_with_info(Communicator& comm, MPI_Info /*info*/, MPI_Comm& newcomm) {
  comm_dup(comm, newcomm);
}

void mpi::comm_create(Communicator& comm, const Group& group, MPI_Comm& newcomm) {
  newcomm = give_to_program(comm.derive(&group));
}

void mpi::comm_create_group(Communicator& comm, const Group& group, int tag, MPI_Comm& newcomm) {
  newcomm = MPI_COMM_NULL;
  if (!group.contains(world_rank())) return;
  newcomm =
      give_to_program(comm.derive(&group, agree_on_maximum(comm, group, tag, mpi_state()->next_context)));
}

void mpi::comm_split(Communicator& comm, int color, int key, MPI_Comm& newcomm) {
  if (color < 0 && color != MPI_UNDEFINED) refuse(MPI_ERR_ARG, "the color is negative (", color, ")");
  newcomm = give_to_program(comm.derive(peers_by_color(comm, {color, key})));
}

void mpi::comm_split_type(Communicator& comm, int split_type, int key, MPI_Info /*info*/, MPI_Comm& newcomm) {
  if (split_type != MPI_COMM_TYPE_SHARED && split_type != MPI_UNDEFINED) {
    refuse(MPI_ERR_ARG, "the split type is ", split_type, ", and only MPI_COMM_TYPE_SHARED is simulated");
  }
  comm_split(comm, split_type == MPI_UNDEFINED ? MPI_UNDEFINED : node_of(world_rank()), key, newcomm);
}

void mpi::comm_free(MPI_Comm& comm) {
  Communicator& freed = Communicator::of(comm);
  if (freed.predefined()) refuse(MPI_ERR_COMM, "a predefined communicator cannot be freed");
  forget_notes(freed);
  take_from_program(freed, comm, MPI_COMM_NULL);
}

}  // namespace lapse::interface
