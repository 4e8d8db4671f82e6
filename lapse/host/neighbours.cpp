// The other hosts on this machine.
#include "lapse/host/neighbours.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/resource.h>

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
    if (host < index(here())) ++place_;
    if (has_room) own->neighbour(host) = addresses[host];
  }
}

void Neighbours::nudge() const {
  for (shared::Header* header : near_) {
    if (!header->mail.load(std::memory_order_relaxed)) header->mail.store(true);
  }
}

void Neighbours::send(whoa::Host to, whoa::Batch batch) {
  shared::Header* header = peers_[index(to)].header;
  if (peers_[index(to)].is_mapped_whole()) {
    shared::Parcel& parcel = appsim::allocate_in(*header, batch.size());
    parcel.tag = static_cast<std::int32_t>(here());
    std::ranges::copy(batch, parcel.payload().begin());
    header->put(header->batches, &parcel);
  } else {
    transport_.send(to, std::move(batch));
  }
  // A host whose ranks are at work is not disturbed.
  if (header != nullptr && header->awake.load() == 0) header->bell.ring();
}

std::optional<whoa::Transport::Delivery> Neighbours::receive() {
  if (collected_.empty() && own_ != nullptr) collect_batches();
  if (collected_.empty()) return ways_by_transport_ != 0 ? transport_.receive() : std::nullopt;
  Delivery first = std::move(collected_.front());
  collected_.pop_front();
  return first;
}

void Neighbours::collect_batches() {
  own_->collect(own_->batches, [this](shared::Parcel* parcel) {
    const auto from = static_cast<whoa::Host>(parcel->tag);
    if (!std::exchange(peers_[index(from)].has_posted_here, true)) --ways_by_transport_;
    collected_.push_back({from, whoa::Batch(parcel->payload().begin(), parcel->payload().end())});
    own_->free(parcel);
  });
}

}  // namespace lapse::host
