// A group of ranks with contexts of its own, as one of its members sees it.
#pragma once

#include <cstdint>
#include <memory>

#include "interface/mpi/errhandler.hpp"
#include "interface/mpi/group.hpp"

namespace lapse::interface {

struct Topology;

class Communicator : public ompi_communicator_t {
 public:
  // The program's messages travel in the first, and those of collectives in the second.
  static constexpr std::uint32_t contexts = 2;

  Communicator(const Handle& handle, Ref<const Group> group, int rank, std::uint32_t context)
      : ompi_communicator_t{handle}, group_(std::move(group)), rank_(rank), context_(context) {}

  static Communicator& of(MPI_Comm handle);
  MPI_Comm handle();

  const Group& group() const { return *group_; }
  int rank() const { return rank_; }
  int size() const { return group_->size(); }
  Rank member(int rank) const { return group_->member(rank); }

  bool is_inter() const { return remote_ != nullptr; }
  // Whom the ranks in messages and roots refer to: the remote group, if there is one.
  const Group& peers() const { return remote_ ? *remote_ : *group_; }
  // All who take part in a collective call, in an order that is the same for them all.
  const Group& everyone() const { return both_ ? *both_ : *group_; }

  std::uint32_t context() const { return context_; }
  std::uint32_t collective_context() const { return context_ + 1; }

  // Collective. Returns a communicator of `members`, which ranks may choose differently as long as
  // their choices are disjoint, or null to a rank that is not among those it names.
  Ref<Communicator> derive(const Ref<const Group>& members);
  // The same, with a context from `agreed`: the greatest `next_context` of all who take part.
  Ref<Communicator> derive(const Ref<const Group>& members, std::uint32_t agreed);
  // Likewise an inter-communicator, or null if `remote` is empty.
  Ref<Communicator> derive_inter(const Ref<const Group>& members, const Ref<const Group>& remote,
                                 std::uint32_t agreed);
  // Collective on an inter-communicator. Each of its groups names the members that it keeps.
  Ref<Communicator> narrow(const Ref<const Group>& members);

  // Collective. With a request, the duplicate may be used only once that is complete.
  Ref<Communicator> duplicate(MPI_Request* request = nullptr);

  Ref<const Errhandler> errhandler = &Errhandler::of(MPI_ERRORS_ARE_FATAL);
  std::shared_ptr<const Topology> topology;
  std::uint32_t nonblocking_collectives = 0;  // begun so far
  bool has_world_attributes = false;          // the world and its duplicates do

 private:
  Ref<const Group> group_;
  Ref<const Group> remote_;
  Ref<const Group> both_;
  int rank_;
  std::uint32_t context_;
};

inline MPI_Comm give_to_program(Ref<Communicator> comm) {
  return comm ? comm.detach()->handle() : MPI_COMM_NULL;
}

}  // namespace lapse::interface
