// What a rank that takes the shortcuts of lapse.h must remember.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

namespace lapse::interface {

struct Shortcuts {
  struct Sample {
    std::int64_t runs = 0;
    std::int64_t total = 0;
    std::optional<std::uint64_t> began;  // on `RankContext::computed`, while a run is under way
  };

  std::map<std::string, Sample, std::less<>> samples;
  // Sizes by offset in the folded area.
  std::map<std::size_t, std::size_t> folded;
  std::map<std::size_t, std::size_t> gaps;
  std::size_t folded_end = 0;
};

}  // namespace lapse::interface

// For the allocator of --fold.
extern "C" {
// Null unless the size is above the limit, and the program itself is asking.
[[gnu::visibility("default")]] void* __lapse_fold_if_large(std::size_t bytes, std::size_t alignment = 1);
// Zero for memory that is not folded.
[[gnu::visibility("default")]] std::size_t __lapse_folded_size(void* memory);
}
