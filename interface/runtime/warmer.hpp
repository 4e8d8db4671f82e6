// Brings a rank's data back into the caches after other ranks have had its core, before the measured clock
// starts again. On the target they would not have displaced it.
#pragma once

#include <array>

#include "interface/runtime/footprint.hpp"

namespace lapse::interface {

class Warmer {
 public:
  Footprint& footprint() { return footprint_; }

  // Around each call into the library, while the clock stands.
  void enter(const void* caller);
  void leave();

 private:
  Footprint footprint_;
  // A turn lasts from one long call to the next. These are their mean lengths in nanoseconds, by the call
  // that came before.
  std::array<std::int64_t, 31> turn_lengths_{};
  std::size_t turn_place_ = 0;
  std::size_t call_place_ = 0;
  std::int64_t turn_start_ = 0;
  std::int64_t call_start_ = 0;
  std::uint64_t turns_ = 0;
};

}  // namespace lapse::interface

// For the library that watches packed ranks' heaps. Blocks below `Footprint::least_block` need not be told.
extern "C" {
[[gnu::visibility("default")]] void __lapse_note_block(void* memory, std::size_t bytes);
[[gnu::visibility("default")]] void __lapse_forget_block(void* memory);
}
