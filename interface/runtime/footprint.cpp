// The memory that a rank computes on.
#include "interface/runtime/footprint.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cinttypes>
#include <cstdio>
#include <memory>
#include <ranges>

namespace lapse::interface {
namespace {

constexpr std::size_t most_blocks = 2048;
// Larger mappings are reservations, which take long to look through.
constexpr std::size_t largest_mapping = std::size_t{16} << 20;

// About a core's own cache. Of more, the parts that the rank does not use would displace those that it does.
std::size_t most_bytes() {
  static const auto bytes = static_cast<std::size_t>(std::max(sysconf(_SC_LEVEL2_CACHE_SIZE), 1L << 20));
  return bytes;
}

// Calls `found` for each page that is in memory and belongs to no file or other process.
template <class Found>
void find_own_pages(int pagemap, Footprint::Range mapping, Found found) {
  constexpr std::uint64_t present_and_exclusive = std::uint64_t{1} << 63U | std::uint64_t{1} << 56U;
  constexpr std::uint64_t of_file = std::uint64_t{1} << 61U;
  const auto page = static_cast<std::size_t>(getpagesize());
  std::vector<std::uint64_t> entries(mapping.bytes / page);
  const auto place = static_cast<off_t>(mapping.start / page * sizeof(std::uint64_t));
  if (pread(pagemap, entries.data(), entries.size() * sizeof(std::uint64_t), place) < 0) return;
  for (std::size_t number = 0; number < entries.size(); ++number) {
    if ((entries[number] & (present_and_exclusive | of_file)) == present_and_exclusive)
      found(Footprint::Range{mapping.start + number * page, page});
  }
}

}  // namespace

void Footprint::add(Range block) {
  if (ranges_.size() == most_blocks) return;
  ranges_.push_back(block);
  bytes_ += block.bytes;
}

void Footprint::remove(std::uintptr_t start) {
  const auto block = std::ranges::find(std::views::reverse(ranges_), start, &Range::start);
  if (block == ranges_.rend()) return;
  bytes_ -= block->bytes;
  ranges_.erase(std::prev(block.base()));
}

void Footprint::survey_process() {
  ranges_.clear();
  bytes_ = 0;
  const std::unique_ptr<FILE, int (*)(FILE*)> maps(std::fopen("/proc/self/maps", "re"), std::fclose);
  if (!maps) return;
  const int pagemap = open("/proc/self/pagemap", O_RDONLY | O_CLOEXEC);
  if (pagemap < 0) return;
  std::uintptr_t start = 0;
  std::uintptr_t end = 0;
  std::array<char, 5> rights{};
  while (bytes_ <= most_bytes() &&
         std::fscanf(maps.get(), "%" SCNxPTR "-%" SCNxPTR " %4s%*[^\n]", &start, &end, rights.data()) == 3) {
    if (rights[1] != 'w' || rights[3] != 'p' || end - start > largest_mapping) continue;
    find_own_pages(pagemap, {start, end - start}, [this](Range page) {
      if (ranges_.empty() || ranges_.back().start + ranges_.back().bytes != page.start)
        ranges_.push_back({page.start, 0});
      ranges_.back().bytes += page.bytes;
      bytes_ += page.bytes;
    });
  }
  close(pagemap);
}

std::span<const Footprint::Range> Footprint::ranges() const {
  return std::span(ranges_).first(bytes_ > most_bytes() ? 0 : ranges_.size());
}

}  // namespace lapse::interface
