// The other hosts on this machine.
#include "lapse/host/neighbours.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include "lapse/host/lane.hpp"

namespace lapse::host {

bool Neighbours::Peer::map(const Descriptor& segment, std::uint64_t bytes) {
  header = shared::Header::map(segment.number(), bytes);
  mapped_bytes = header != nullptr ? bytes : 0;
  return header != nullptr;
}

Neighbours::~Neighbours() {
  for (const Peer& peer : peers_) {
    if (peer.header != nullptr) munmap(peer.header, peer.mapped_bytes);
  }
}

void Neighbours::connect(const SegmentAddresses& addresses, const appsim::Segment& own,
                         std::uint64_t address_space) {
  own_ = &*own;
  // Ranks map a neighbour's whole segment, and under a limit the program needs the room.
  rlimit space{};
  const bool has_room = getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur == RLIM_INFINITY;
  for (std::uint32_t host = 0; host < addresses.size(); ++host) {
    if (host == index(here()) || addresses[host].process == 0) continue;
    const auto [process, descriptor] = addresses[host];
    const Descriptor file(
        open(fmt::format("/proc/{}/fd/{}", process, descriptor).c_str(), O_RDWR | O_CLOEXEC));
    const auto size = static_cast<std::uint64_t>(lseek(file.number(), 0, SEEK_END));
    Peer& peer = peers_[host];
    if (has_room && size <= address_space / addresses.size() && peer.map(file, size)) {
      --ways_by_transport_;
    } else if (!peer.map(file, sizeof(shared::Header))) {
      continue;
    }
    near_.push_back(peer.header);
    near_hosts_.push_back(host);
    if (host < index(here())) ++place_;
    if (has_room) own->neighbour(host) = addresses[host];
  }
}

void Neighbours::nudge() const {
  for (shared::Header* header : near_) {
    if (!header->mail.load(std::memory_order_relaxed)) header->mail.store(true);
  }
}

bool Neighbours::may_doze() {
  own_->dozes.store(true);
  return own_->batches.load() == 0 && std::ranges::none_of(near_hosts_, [this](std::size_t host) {
           return Lane::in(*own_, host).find(peers_[host].received).has_value();
         });
}

// A host whose ranks are at work is not disturbed.
void Neighbours::send(whoa::Host to, whoa::Batch batch) {
  Peer& peer = peers_[index(to)];
  shared::Header* header = peer.header;
  if (!peer.is_mapped_whole()) {
    transport_.send(to, std::move(batch));
    if (header != nullptr && header->awake.load() == 0) header->bell.ring();
    return;
  }
  const std::uint64_t number = peer.sent++;
  if (!Lane::in(*header, index(here())).put(number, batch, peer.passed)) {
    shared::Parcel& parcel = appsim::allocate_in(*header, batch.size());
    parcel.tag = static_cast<std::int32_t>(here());
    parcel.sequence = number;
    std::ranges::copy(batch, parcel.payload().begin());
    header->put(header->batches, &parcel);
  }
  if (header->dozes.load() && header->awake.load() == 0) header->bell.ring();
}

std::optional<whoa::Transport::Delivery> Neighbours::receive() {
  if (own_ != nullptr) collect_parcels();
  for (std::size_t tried = 0; tried < near_hosts_.size(); ++tried) {
    const std::size_t from = near_hosts_[last_heard_];
    if (auto batch = take_next(from)) return Delivery{static_cast<whoa::Host>(from), std::move(*batch)};
    if (++last_heard_ == near_hosts_.size()) last_heard_ = 0;
  }
  return ways_by_transport_ != 0 ? transport_.receive() : std::nullopt;
}

void Neighbours::collect_parcels() {
  if (own_->dozes.load(std::memory_order_relaxed)) own_->dozes.store(false);
  own_->collect(own_->batches, [this](shared::Parcel* parcel) {
    peers_[static_cast<std::size_t>(parcel->tag)].parcels.push_back(parcel);
  });
}

std::optional<whoa::Batch> Neighbours::take_next(std::size_t from) {
  Peer& peer = peers_[from];
  Lane& lane = Lane::in(*own_, from);
  shared::Parcel* parcel = peer.parcels.empty() ? nullptr : peer.parcels.front();
  const bool is_parcel = parcel != nullptr && parcel->sequence == peer.received;
  const std::optional<std::span<const std::byte>> content =
      is_parcel ? parcel->payload() : lane.find(peer.received);
  if (!content) return std::nullopt;
  whoa::Batch batch(content->begin(), content->end());
  if (is_parcel) {
    own_->free(parcel);
    peer.parcels.pop_front();
  }
  if (peer.received == 0) --ways_by_transport_;
  lane.pass(peer.received++);
  return batch;
}

}  // namespace lapse::host
