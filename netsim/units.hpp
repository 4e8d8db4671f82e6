// The quantities that networks are described in.
#pragma once

#include <cstddef>
#include <cstdint>

#include "whoa/time.hpp"

namespace lapse::netsim {

using whoa::Time;

enum class Node : std::uint32_t {};
enum class Bytes : std::uint64_t {};

constexpr std::size_t index(Node node) { return static_cast<std::size_t>(node); }
constexpr std::uint64_t count(Bytes bytes) { return static_cast<std::uint64_t>(bytes); }

struct Bandwidth {
  std::uint64_t bytes_per_second = 0;  // zero means unlimited

  // To the nearest picosecond.
  constexpr Time time_for(Bytes bytes) const {
    if (bytes_per_second == 0) return {};
    // Up to here the sum fits in 64 bits, which divide much faster.
    if (count(bytes) <= 8'000'000)
      return {static_cast<std::int64_t>((count(bytes) * 1'000'000'000'000 + bytes_per_second / 2) /
                                        bytes_per_second)};
    return time_for_many(bytes);
  }

  [[gnu::noinline]] constexpr Time time_for_many(Bytes bytes) const {
    const auto exact =
        (__uint128_t{count(bytes)} * 1'000'000'000'000 + bytes_per_second / 2) / bytes_per_second;
    return exact < whoa::never.picoseconds ? Time{static_cast<std::int64_t>(exact)} : whoa::never;
  }
};

}  // namespace lapse::netsim
