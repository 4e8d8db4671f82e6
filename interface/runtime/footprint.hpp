// The memory that a rank computes on, if it would fit a core's own cache.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace lapse::interface {

class Footprint {
 public:
  struct Range {
    std::uintptr_t start;
    std::size_t bytes;
  };

  // Smaller blocks of the heap come and go too quickly to be worth a record.
  static constexpr std::size_t least_block = 512;

  // A packed rank's is made of its blocks of the heap.
  void add(Range block);
  void remove(std::uintptr_t start);
  // An isolated rank's is all that its process has written to.
  void survey_process();

  // Empty if they are too large.
  std::span<const Range> ranges() const;
  std::size_t bytes() const { return bytes_; }

 private:
  std::vector<Range> ranges_;
  std::size_t bytes_ = 0;
};

}  // namespace lapse::interface
