// Keeps a short ordered message from overtaking a long one where no queue would.
#pragma once

#include <algorithm>
#include <bit>
#include <utility>
#include <vector>

#include "netsim/network.hpp"

namespace lapse::netsim {

// The latest arrival for each source and node. The table is open-addressed, since it is looked into for
// every message, and it sheds what has arrived whenever it fills.
class ArrivalOrder {
 public:
  // `arrival`, or that of the message ahead if it is later. Nothing can still arrive before `now`.
  Time hold_back(const Message& message, Time arrival, Time now) {
    const std::uint64_t pair = std::uint64_t{message.source} << 32U | index(message.to);
    Entry& entry = find(pair);
    if (entry.pair == pair) return entry.arrival = std::max(entry.arrival, arrival);
    entry = {pair, arrival};
    if (++used_ > entries_.size() / 2) forget_until(now);
    return arrival;
  }

  std::size_t capacity() const { return entries_.size(); }

 private:
  static constexpr std::uint64_t vacant = ~std::uint64_t{0};
  static constexpr std::size_t least_capacity = 1024;

  struct Entry {
    std::uint64_t pair = vacant;
    Time arrival;
  };

  Entry& find(std::uint64_t pair) {
    const std::size_t mask = entries_.size() - 1;
    std::size_t place = (pair * 0x9e3779b97f4a7c15) >> std::countl_zero(mask);
    while (entries_[place].pair != pair && entries_[place].pair != vacant) place = (place + 1) & mask;
    return entries_[place];
  }

  void forget_until(Time now) {
    std::vector<Entry> kept = std::exchange(entries_, {});
    std::erase_if(kept, [&](const Entry& entry) { return entry.pair == vacant || entry.arrival <= now; });
    used_ = kept.size();
    entries_.resize(std::max(least_capacity, std::bit_ceil(3 * used_)));
    for (const Entry& entry : kept) find(entry.pair) = entry;
  }

  std::vector<Entry> entries_{least_capacity};
  std::size_t used_ = 0;
};

}  // namespace lapse::netsim
