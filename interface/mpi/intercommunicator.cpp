// Inter-communicators: making them, merging them, and asking about the remote group.
#include "interface/api/arguments.hpp"
#include "interface/api/bodies.hpp"
#include "interface/collectives/services.hpp"
#include "interface/mpi/group_memo.hpp"
#include "interface/mpi/state.hpp"

namespace lapse::interface {
namespace {

// How a group's leader reaches the other group's.
struct Bridge {
  int leader = 0;
  Communicator* comm = nullptr;  // only on the leader
  int remote_leader = 0;
  std::optional<int> tag;
};

// Collective over two groups. Each offers some of its members, and gets a communicator to those of the other.
Ref<Communicator> connect(Communicator& local, const Ref<const Group>& members, const Bridge& bridge) {
  struct Offer {
    std::uint32_t context = 0;
    std::uint32_t runs = 0;
  };
  const std::vector<Group::Run> our_runs = members->runs();
  Offer ours{agree_on_maximum(local, mpi_state()->next_context), static_cast<std::uint32_t>(our_runs.size())};
  const auto swap = [&](std::span<const std::byte> out, std::span<std::byte> in) {
    if (bridge.comm != nullptr)
      exchange(*bridge.comm, out, bridge.remote_leader, in, bridge.remote_leader, bridge.tag);
    broadcast(local, in, bridge.leader);
  };
  Offer theirs;
  swap(bytes_within(ours), bytes_within(theirs));
  std::vector<Group::Run> their_runs(theirs.runs);
  swap(std::as_bytes(std::span(our_runs)), std::as_writable_bytes(std::span(their_runs)));

  const Ref<const Group> remote = Group::of_runs(std::move(their_runs));
  if (remote->contains(world_rank())) refuse(MPI_ERR_ARG, "this rank is in both groups");
  return local.derive_inter(members, remote, std::max(ours.context, theirs.context));
}

Ref<const Group> joined(const Group& first, const Group& second) {
  return remembered_group(first, second, {}, [&](Group::Builder& members) {
    members.add(first);
    members.add(second);
  });
}

bool comes_first(const Group& local, const Group& remote) { return local.member(0) < remote.member(0); }

void check_inter(const Communicator& comm) {
  if (!comm.is_inter()) refuse(MPI_ERR_COMM, "the communicator is not an inter-communicator");
}

}  // namespace

Ref<Communicator> Communicator::derive_inter(const Ref<const Group>& members, const Ref<const Group>& remote,
                                             std::uint32_t agreed) {
  Ref<Communicator> derived = derive(members, agreed);
  if (!derived || remote->size() == 0) return nullptr;
  derived->remote_ = remote;
  derived->both_ = comes_first(*members, *remote) ? joined(*members, *remote) : joined(*remote, *members);
  return derived;
}

Ref<Communicator> Communicator::narrow(const Ref<const Group>& members) {
  return connect(*this, members, {.comm = rank_ == 0 ? this : nullptr});
}

void mpi::intercomm_create(Communicator& local_comm, int local_leader, MPI_Comm bridge_comm,
                           int remote_leader, int tag, MPI_Comm& newintercomm) {
  check_intra(local_comm);
  Bridge bridge{.leader = checked_rank(local_leader, local_comm.size(), "the local leader", MPI_ERR_ARG)};
  if (local_comm.rank() == local_leader) {
    bridge.comm = &Communicator::of(bridge_comm);
    bridge.remote_leader =
        checked_rank(remote_leader, bridge.comm->peers().size(), "the remote leader", MPI_ERR_ARG);
    bridge.tag = checked_tag(tag);
  }
  newintercomm = give_to_program(connect(local_comm, &local_comm.group(), bridge));
}

// If both groups say the same, the one whose rank 0 has the lower rank in the world comes first, as in Open
// MPI.
void mpi::intercomm_merge(Communicator& comm, int high, MPI_Comm& newcomm) {
  check_inter(comm);
  const bool first = comes_first(comm.group(), comm.peers());
  const bool order_stays = agree_on_maximum(comm, first == (high == 0)) != 0;
  const bool leads = first == order_stays;
  newcomm = give_to_program(
      comm.derive(leads ? joined(comm.group(), comm.peers()) : joined(comm.peers(), comm.group())));
}

void mpi::comm_test_inter(Communicator& comm, int& flag) { flag = comm.is_inter(); }

// Open MPI takes an intra-communicator here.
void mpi::comm_remote_size(Communicator& comm, int& size) {
  size = comm.is_inter() ? comm.peers().size() : 0;
}

void mpi::comm_remote_group(Communicator& comm, MPI_Group& group) {
  check_inter(comm);
  group = give_to_program(Ref<const Group>(&comm.peers()));
}

}  // namespace lapse::interface
