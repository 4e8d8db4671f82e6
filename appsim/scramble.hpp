// Seeded choices that come out the same on every host and with every standard library.
#pragma once

#include <cstdint>
#include <initializer_list>

namespace lapse::appsim {

// Folds the values together with SplitMix64's finaliser.
constexpr std::uint64_t scramble(std::initializer_list<std::uint64_t> values) {
  std::uint64_t state = 0;
  for (const std::uint64_t value : values) {
    state += value + 0x9E3779B97F4A7C15;
    state = (state ^ (state >> 30)) * 0xBF58476D1CE4E5B9;
    state = (state ^ (state >> 27)) * 0x94D049BB133111EB;
    state ^= state >> 31;
  }
  return state;
}

}  // namespace lapse::appsim
