// The form of the tables that pick an algorithm by the number of ranks and of bytes.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <span>

#include "interface/collectives/call.hpp"

namespace lapse::interface::collectives {

inline constexpr std::size_t KiB = 1024;
inline constexpr std::size_t MiB = KiB * KiB;

struct Entry {
  Algorithm* algorithm = nullptr;
  std::size_t below_bytes = SIZE_MAX;
};

// It holds until the next row's `from_ranks`. The first row also serves a single rank.
struct Row {
  int from_ranks = 0;
  std::initializer_list<Entry> entries;
};

inline Algorithm* look_up(std::span<const Row> table, int ranks, std::size_t bytes) {
  std::size_t row = 0;
  while (row + 1 < table.size() && table[row + 1].from_ranks <= ranks) ++row;
  const Entry* entry = table[row].entries.begin();
  while (bytes >= entry->below_bytes) ++entry;
  return entry->algorithm;
}

}  // namespace lapse::interface::collectives
