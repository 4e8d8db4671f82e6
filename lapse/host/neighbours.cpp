// The other hosts on this machine.
#include "lapse/host/neighbours.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include "lapse/host/descriptor.hpp"

namespace lapse::host {

Neighbours::~Neighbours() {
  for (shared::Header* header : near_) munmap(header, sizeof *header);
}

void Neighbours::connect(const SegmentAddresses& addresses, const appsim::Segment& own) {
  // Ranks map a neighbour's whole segment, and under a limit the program needs the room.
  rlimit space{};
  const bool has_room = getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur == RLIM_INFINITY;
  for (std::uint32_t host = 0; host < addresses.size(); ++host) {
    if (host == index(here()) || addresses[host].process == 0) continue;
    const auto [process, descriptor] = addresses[host];
    const Descriptor file(
        open(fmt::format("/proc/{}/fd/{}", process, descriptor).c_str(), O_RDWR | O_CLOEXEC));
    void* memory =
        mmap(nullptr, sizeof(shared::Header), PROT_READ | PROT_WRITE, MAP_SHARED, file.number(), 0);
    if (memory == MAP_FAILED) continue;
    headers_[host] = near_.emplace_back(static_cast<shared::Header*>(memory));
    if (has_room) own->neighbour(host) = addresses[host];
  }
}

void Neighbours::nudge() const {
  for (shared::Header* header : near_) {
    if (!header->mail.load(std::memory_order_relaxed)) header->mail.store(true);
  }
}

void Neighbours::send(whoa::Host to, whoa::Batch batch) {
  transport_.send(to, std::move(batch));
  // A host whose ranks are at work is not disturbed.
  if (shared::Header* header = headers_[index(to)]; header != nullptr && header->awake.load() == 0)
    header->bell.ring();
}

}  // namespace lapse::host
