// Memory that all of a host's ranks fold onto the same pages.
//
// Each rank lays out its blocks in one area as if it were alone, so its own arrays stay apart, and ranks that
// allocate alike get the same pages for the same array. The area maps the same memory again and again.
#include <sys/mman.h>
#include <sys/stat.h>

#include <algorithm>
#include <mutex>

#include "interface/runtime/pack.hpp"
#include "interface/shortcuts/lapse.h"

using namespace lapse::interface;

namespace {

constexpr std::size_t area_size = std::size_t{1} << 42;
constexpr std::size_t page = 4096;

class Area {
 public:
  bool holds(const void* memory) const {
    const std::byte* start = start_.load(std::memory_order_relaxed);
    return start != nullptr &&
           static_cast<std::size_t>(static_cast<const std::byte*>(memory) - start) < size_;
  }
  std::size_t offset_of(const void* memory) const {
    return static_cast<std::size_t>(static_cast<const std::byte*>(memory) - start_);
  }

  std::size_t padding(std::size_t offset, std::size_t alignment) {
    if (start_ == nullptr) reserve();
    return (alignment - (reinterpret_cast<std::uintptr_t>(start_.load()) + offset) % alignment) % alignment;
  }

  // Null if there is no room.
  void* reach(std::size_t offset, std::size_t bytes, const lapse::shared::Header& segment) {
    if (offset + bytes > size_ || (offset + bytes > mapped_ && !extend(offset + bytes, segment)))
      return nullptr;
    return start_ + offset;
  }

  std::recursive_mutex mutex;

 private:
  void reserve() {
    for (size_ = area_size; size_ >= lapse::shared::fold_period; size_ /= 16) {
      void* memory = mmap(nullptr, size_, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
      if (memory != MAP_FAILED) return start_.store(static_cast<std::byte*>(memory));
    }
    size_ = 0;
  }

  bool extend(std::size_t end, const lapse::shared::Header& segment) {
    const int descriptor = open_descriptor_of(segment.simulator, segment.fold_descriptor);
    struct stat file{};
    if (descriptor < 0 || fstat(descriptor, &file) != 0) return false;
    for (std::size_t period = 0; mapped_ < end; mapped_ += period) {
      period = std::min(static_cast<std::size_t>(file.st_size) / page * page, size_ - mapped_);
      if (mmap(start_ + mapped_, period, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, descriptor, 0) ==
          MAP_FAILED)
        break;
    }
    close(descriptor);
    return mapped_ >= end;
  }

  std::atomic<std::byte*> start_ = nullptr;
  std::size_t size_ = 0;
  std::size_t mapped_ = 0;
};

constinit Area area;

// Joins the block to the gaps beside it, or to the end.
void give_back(Shortcuts& own, std::size_t offset, std::size_t size) {
  if (const auto next = own.gaps.extract(offset + size)) size += next.mapped();
  if (const auto after = own.gaps.lower_bound(offset); after != own.gaps.begin()) {
    if (const auto [start, length] = *std::prev(after); start + length == offset) {
      own.gaps.erase(start);
      std::tie(offset, size) = std::pair(start, size + length);
    }
  }
  if (offset + size == own.folded_end) {
    own.folded_end = offset;
  } else {
    own.gaps[offset] = size;
  }
}

void* fold(std::size_t bytes, std::size_t alignment) {
  if (!is_rank() || bytes == 0 || bytes > area_size) return nullptr;
  RankContext& rank = connected_rank();
  const std::lock_guard lock(area.mutex);
  Shortcuts& own = rank.shortcuts();
  const std::size_t size = (bytes + page - 1) / page * page;
  const auto padding = [&](std::size_t offset) { return area.padding(offset, alignment); };
  const auto gap = std::ranges::find_if(
      own.gaps, [&](const auto& one) { return one.second >= padding(one.first) + size; });
  const std::size_t start = gap != own.gaps.end() ? gap->first : own.folded_end;
  const std::size_t offset = start + padding(start);
  void* memory = area.reach(offset, size, rank.reporter().segment());
  if (memory == nullptr) return nullptr;
  if (gap == own.gaps.end()) {
    own.folded_end = offset + size;
  } else if (const std::size_t rest = start + own.gaps.extract(gap).mapped() - offset - size; rest != 0) {
    own.gaps[offset + size] = rest;
  }
  if (offset != start) own.gaps[start] = offset - start;
  own.folded[offset] = size;
  rank.reporter().block().has_folded = true;
  return memory;
}

}  // namespace

void* __lapse_fold(std::size_t bytes) { return fold(bytes, 1); }

int __lapse_unfold(void* memory) {
  if (!area.holds(memory)) return 0;
  const std::lock_guard lock(area.mutex);
  Shortcuts& own = current_rank->shortcuts();
  if (const auto block = own.folded.extract(area.offset_of(memory)))
    give_back(own, block.key(), block.mapped());
  return 1;
}

void* __lapse_fold_if_large(std::size_t bytes, std::size_t alignment) {
  if (bytes <= lapse::shared::least_fold || !is_rank()) return nullptr;
  RankContext& rank = connected_rank();
  const bool by_library = rank.guards != 0 || (rank.pack != nullptr && !rank.pack->in_rank());
  return by_library || bytes <= rank.reporter().rules().fold_above
             ? nullptr
             : fold(bytes, std::max<std::size_t>(alignment, 1));
}

std::size_t __lapse_folded_size(void* memory) {
  if (!area.holds(memory)) return 0;
  const std::lock_guard lock(area.mutex);
  const auto& folded = current_rank->shortcuts().folded;
  const auto block = folded.find(area.offset_of(memory));
  return block == folded.end() ? page : block->second;
}
