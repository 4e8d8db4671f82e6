// The operating system's detours. They fall at fixed moments of simulated time, and one delays a rank
// only if it begins while the rank computes, so it does not matter how a computation is cut up.
#pragma once

#include "appsim/scramble.hpp"
#include "appsim/shared.hpp"
#include "appsim/target.hpp"

namespace lapse::appsim {

// The first to begin at or after `time`.
inline Time next_detour(const Noise& noise, shared::Rank rank, Time time) {
  if (noise.period == Time{} || time == whoa::never) return whoa::never;
  const auto length = static_cast<std::uint64_t>(noise.period.picoseconds);
  for (std::int64_t period = time.picoseconds / noise.period.picoseconds;; ++period) {
    const std::uint64_t phase =
        scramble({noise.seed, index(rank), static_cast<std::uint64_t>(period)}) % length;
    const Time detour = noise.period * period + Time{static_cast<std::int64_t>(phase)};
    if (detour >= time) return detour;
  }
}

[[gnu::noinline]] inline Time with_detours(const Noise& noise, shared::Rank rank, Time start, Time end) {
  for (Time detour = next_detour(noise, rank, start); detour < end && end != whoa::never;
       detour = next_detour(noise, rank, detour + whoa::tick)) {
    end += noise.duration;
  }
  return end;
}

inline Time end_of_computation(const Noise& noise, shared::Rank rank, Time start, Time length) {
  return noise.period == Time{} ? start + length : with_detours(noise, rank, start, start + length);
}

}  // namespace lapse::appsim
