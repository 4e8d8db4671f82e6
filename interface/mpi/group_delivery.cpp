// Brings a group that has no pattern to its members.
#include "interface/mpi/group_delivery.hpp"

#include <bit>
#include <cstring>
#include <utility>

#include "interface/collectives/collective.hpp"
#include "interface/runtime/rank.hpp"

namespace lapse::interface {
namespace {

std::size_t place_above(std::size_t place) { return place - std::bit_floor(place); }

Address address_of(const Communicator& comm, Rank peer) {
  return {comm.collective_context(), peer, collectives::blocking_tag};
}

void wait_for(Transfer& transfer) {
  Transfer* const only = &transfer;
  endpoint().wait_all({&only, 1});
}

// Whether the group has been to the process of the member at `place` on its way there.
bool has_been_near(const Communicator& comm, const Group& group, std::size_t place) {
  const Rank member = group.member(static_cast<int>(place));
  while (place != 0) {
    place = place_above(place);
    const Rank forerunner = group.member(static_cast<int>(place));
    if (share_a_process(forerunner, member)) return true;
    if (forerunner == comm.member(0)) break;
  }
  return false;
}

// The message takes the time of the runs, even if a digest will do. Otherwise half of the members might each
// have a copy waiting.
void send(const Communicator& comm, const Group& group, std::size_t place) {
  const Rank to = group.member(static_cast<int>(place));
  if (to == comm.member(0)) return;
  const Group::Digest digest = group.digest();
  const std::span<const std::byte> runs = std::as_bytes(group.irregular_runs());
  const std::span<const std::byte> content =
      has_been_near(comm, group, place) ? std::as_bytes(std::span(&digest, 1)) : runs;
  endpoint().charge_refetch(runs.size(), to);
  Draft draft = endpoint().draft(content.size(), to);
  draft.implied_bytes = runs.size() - content.size();
  std::ranges::copy(content, draft.payload.begin());
  Transfer transfer;
  endpoint().send(transfer, draft, address_of(comm, to), comm.rank(), SendMode::standard);
  wait_for(transfer);
}

struct Arrival final : Transfer {
  void deliver(std::span<const std::byte> payload) override {
    if (payload.size() == sizeof(Group::Digest)) {
      std::memcpy(&digest, payload.data(), payload.size());
    } else {
      runs.resize(payload.size() / sizeof(Group::Run));
      std::memcpy(runs.data(), payload.data(), runs.size() * sizeof(Group::Run));
    }
  }

  Group::Digest digest{};
  std::vector<Group::Run> runs;
};

}  // namespace

int parent_in_delivery(std::span<const int> ranks, std::size_t place) {
  return place == 0 ? 0 : ranks[place_above(place)];
}

void begin_delivery(const Communicator& comm, const Group& group) { send(comm, group, 0); }

Ref<const Group> await_delivery(const Communicator& comm, int parent) {
  Arrival arrival;
  endpoint().receive(arrival, address_of(comm, comm.member(parent)));
  wait_for(arrival);
  return arrival.runs.empty() ? Group::of_digest(arrival.digest) : Group::of_runs(std::move(arrival.runs));
}

void continue_delivery(const Communicator& comm, const Group& group) {
  const std::size_t place = group.place_of(world_rank());
  for (std::size_t bit = std::bit_ceil(place + 1); std::cmp_less(place + bit, group.size()); bit *= 2)
    send(comm, group, place + bit);
}

}  // namespace lapse::interface
