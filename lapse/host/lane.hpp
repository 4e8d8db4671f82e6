// The quick way for small batches from one simulator to a neighbour, in the neighbour's shared memory.
//
// A cache line takes up to a quarter of a microsecond from core to core. A list of parcels costs a dozen such
// trips in a row, and this costs two.
#pragma once

#include <algorithm>
#include <optional>

#include "appsim/shared.hpp"

namespace lapse::host {

// All zeros when empty. Batches are numbered from zero, with those that go another way.
class Lane {
 public:
  static Lane& in(shared::Header& segment, std::size_t from_host) {
    return *segment.at<Lane>(segment.lanes + from_host * shared::lane_bytes);
  }

  // For the sender, which keeps in `passed` what it has last seen of the receiver. Says whether there was
  // room.
  bool put(std::uint64_t number, std::span<const std::byte> batch, std::uint64_t& passed) {
    Slot& slot = slots_[number % slots_.size()];
    if (batch.size() > slot.content.size()) return false;
    if (number - passed >= slots_.size()) passed = passed_.load(std::memory_order_acquire);
    if (number - passed >= slots_.size()) return false;
    std::ranges::copy(batch, slot.content.begin());
    slot.bytes = batch.size();
    slot.count.store(number + 1);
    return true;
  }

  // It stays there until it has been passed.
  std::optional<std::span<const std::byte>> find(std::uint64_t number) const {
    const Slot& slot = slots_[number % slots_.size()];
    if (slot.count.load() != number + 1) return std::nullopt;
    return std::span(slot.content).first(slot.bytes);
  }

  void pass(std::uint64_t number) { passed_.store(number + 1, std::memory_order_release); }

 private:
  struct alignas(shared::apart) Slot {
    std::atomic<std::uint64_t> count;  // of batches, up to and with this one
    std::uint64_t bytes;
    std::array<std::byte, 880> content;
  };

  std::atomic<std::uint64_t> passed_;
  std::array<Slot, 9> slots_;
};

static_assert(sizeof(Lane) <= shared::lane_bytes);

}  // namespace lapse::host
