// Typed data at one end of an access.
#pragma once

#include "interface/collectives/storage.hpp"
#include "interface/one_sided/message.hpp"
#include "interface/runtime/rank.hpp"

namespace lapse::interface::one_sided {

using collectives::Items;

inline void pack(const Items& items, std::byte* packed) {
  items.type->pack(items.address, items.count, packed);
}

inline void unpack(Bytes packed, const Items& items) {
  items.type->unpack(packed, items.address, items.count);
}

inline void charge_packing(const Items& items) {
  if (!items.contiguous()) endpoint().charge_packing(items.bytes());
}

}  // namespace lapse::interface::one_sided
