// Brings a rank's data back into the caches.
#include "interface/runtime/warmer.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cerrno>

#include "interface/runtime/pack.hpp"
#include "interface/runtime/stopwatch.hpp"
#include "interface/runtime/threads.hpp"

namespace lapse::interface {
namespace {

// In nanoseconds. Others displace little in less time than this.
constexpr std::int64_t shortest_absence = 10'000;
// Warming may take so many times as long as the turn that it is for, and this much besides.
constexpr std::int64_t most_effort = 3;
constexpr std::int64_t free_effort = 10'000;
constexpr std::size_t bytes_per_nanosecond = 10;
constexpr std::uint64_t turns_between_surveys = 4096;

bool is_readable(Footprint::Range range) {
  constexpr int populate_read = 22;  // MADV_POPULATE_READ, which older headers lack
  const std::size_t skew = range.start % static_cast<std::size_t>(getpagesize());
  return madvise(reinterpret_cast<void*>(range.start - skew), range.bytes + skew, populate_read) == 0;
}

// The memory may have gone. A prefetch cannot fault, but in a long row many are dropped.
void warm(Footprint::Range range) {
  constexpr std::size_t line = 64;
  constexpr std::size_t least_to_read = 8192;
  const bool reads = range.bytes >= least_to_read && is_readable(range);
  const auto* memory = reinterpret_cast<const char*>(range.start);
  for (std::size_t at = 0; at < range.bytes; at += line) {
    if (reads) {
      [[maybe_unused]] const char byte = static_cast<const volatile char*>(memory)[at];
    } else {
      __builtin_prefetch(memory + at);
    }
  }
}

template <class Change>
void change_footprint(Change change) {
  if (pack() == nullptr || !pack()->in_rank() || Threads::all() != nullptr || current_rank->guards != 0)
    return;
  // As the library's own, the blocks of the record stay out of it.
  RankContext& rank = *current_rank;
  rank.guards.store(1, std::memory_order_relaxed);
  if (!rank.warmer) rank.warmer = std::make_unique<Warmer>();
  change(rank.warmer->footprint());
  rank.guards.store(0, std::memory_order_relaxed);
}

}  // namespace

void Warmer::enter(const void* caller) {
  call_start_ = real_time(CLOCK_MONOTONIC);
  call_place_ = reinterpret_cast<std::uintptr_t>(caller) % turn_lengths_.size();
}

void Warmer::leave() {
  if (real_time(CLOCK_MONOTONIC) - call_start_ < shortest_absence) return;
  if (turns_++ != 0) {
    std::int64_t& mean = turn_lengths_[turn_place_];
    const std::int64_t length = call_start_ - turn_start_;
    mean = mean == 0 ? length : (3 * mean + length) / 4;
  }
  turn_place_ = call_place_;
  const int error = errno;
  if (pack() == nullptr && (std::has_single_bit(turns_) || turns_ % turns_between_surveys == 0))
    footprint_.survey_process();
  const auto effort = static_cast<std::int64_t>(footprint_.bytes() / bytes_per_nanosecond);
  if (effort <= most_effort * turn_lengths_[turn_place_] + free_effort)
    std::ranges::for_each(footprint_.ranges(), warm);
  errno = error;
  turn_start_ = real_time(CLOCK_MONOTONIC);
}

}  // namespace lapse::interface

void __lapse_note_block(void* memory, std::size_t bytes) {
  lapse::interface::change_footprint(
      [&](auto& footprint) { footprint.add({reinterpret_cast<std::uintptr_t>(memory), bytes}); });
}

void __lapse_forget_block(void* memory) {
  lapse::interface::change_footprint(
      [&](auto& footprint) { footprint.remove(reinterpret_cast<std::uintptr_t>(memory)); });
}
