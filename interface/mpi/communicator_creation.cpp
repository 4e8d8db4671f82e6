// Making communicators from others, and freeing them.
#include "interface/api/arguments.hpp"
#include "interface/api/bodies.hpp"
#include "interface/collectives/services.hpp"
#include "interface/mpi/attributes.hpp"
#include "interface/mpi/error.hpp"
#include "interface/mpi/state.hpp"

namespace lapse::interface {
namespace {

// Contexts are never used again, so a late message cannot reach a later communicator. A rank is in one
// blocking call at a time, so those can count upwards together. MPI_Comm_idup has the contexts from here on.
constexpr std::uint32_t first_idup_context = 1U << 31;

// No two bids of any ranks are equal, so agreements that overlap cannot end in the same context.
std::uint32_t bid_for_idup() {
  const std::uint32_t limit = first_idup_context / Communicator::contexts / world_size();
  if (mpi_state()->idups == limit)
    refuse(MPI_ERR_INTERN, "among ", world_size(), " ranks, each can call it at most ", limit, " times");
  const std::uint32_t number = mpi_state()->idups++ * world_size() + static_cast<std::uint32_t>(world_rank());
  return first_idup_context + number * Communicator::contexts;
}

std::uint32_t claim(std::uint32_t agreed) {
  if (agreed >= first_idup_context)
    refuse(MPI_ERR_INTERN, "a rank can take part in making at most 2^30 communicators");
  mpi_state()->next_context = agreed + Communicator::contexts;
  return agreed;
}

}  // namespace

Ref<Communicator> Communicator::derive(const Ref<const Group>& members) {
  return derive(members, agree_on_maximum(*this, mpi_state()->next_context));
}

Ref<Communicator> Communicator::derive(const Ref<const Group>& members, std::uint32_t agreed) {
  claim(agreed);
  const int place = members == group_ ? rank_ : members->place_of(member(rank_));
  if (place == MPI_UNDEFINED) return nullptr;
  Ref<Communicator> derived = make<Communicator>(Handle(), members, place, agreed);
  derived->errhandler = errhandler;
  return derived;
}

Ref<Communicator> Communicator::duplicate(MPI_Request* request) {
  const std::uint32_t context =
      request != nullptr ? bid_for_idup() : claim(agree_on_maximum(*this, mpi_state()->next_context));
  Ref<Communicator> copy = make<Communicator>(Handle(), group_, rank_, context);
  copy->remote_ = remote_;
  copy->both_ = both_;
  copy->errhandler = errhandler;
  copy->topology = topology;
  copy->has_world_attributes = has_world_attributes;
  copy_attributes(*this, *copy);
  if (request != nullptr) *request = start_agreeing_on_maximum(*this, *copy, copy->context_);
  return copy;
}

void mpi::comm_dup(Communicator& comm, MPI_Comm& newcomm) { newcomm = give_to_program(comm.duplicate()); }

void mpi::comm_idup(Communicator& comm, MPI_Comm& newcomm, MPI_Request& request) {
  newcomm = give_to_program(comm.duplicate(&request));
}

void mpi::comm_dup_with_info(Communicator& comm, MPI_Info /*info*/, MPI_Comm& newcomm) {
  comm_dup(comm, newcomm);
}

void mpi::comm_create(Communicator& comm, const Group& group, MPI_Comm& newcomm) {
  newcomm = give_to_program(comm.is_inter() ? comm.narrow(&group) : comm.derive(&group));
}

void mpi::comm_create_group(Communicator& comm, const Group& group, int tag, MPI_Comm& newcomm) {
  check_intra(comm);
  newcomm = MPI_COMM_NULL;
  if (!group.contains(world_rank())) return;
  newcomm =
      give_to_program(comm.derive(&group, agree_on_maximum(comm, group, tag, mpi_state()->next_context)));
}

void mpi::comm_free(MPI_Comm& comm) {
  Communicator& freed = Communicator::of(comm);
  if (freed.predefined()) refuse(MPI_ERR_COMM, "a predefined communicator cannot be freed");
  forget_notes(freed);
  take_from_program(freed, comm, MPI_COMM_NULL);
}

}  // namespace lapse::interface
