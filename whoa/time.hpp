// Simulated time: a whole number of picoseconds, for instants and durations alike.
#pragma once

#include <compare>
#include <cstdint>
#include <limits>

namespace lapse::whoa {

struct Time {
  std::int64_t picoseconds = 0;

  constexpr double seconds() const { return static_cast<double>(picoseconds) / 1e12; }
  friend constexpr auto operator<=>(Time, Time) = default;
};

// Later than every event. Arithmetic saturates here, so a bound on nothing stays a bound on nothing.
inline constexpr Time never{std::numeric_limits<std::int64_t>::max()};
inline constexpr Time tick{1};

constexpr Time operator+(Time a, Time b) {
  Time sum;
  return __builtin_add_overflow(a.picoseconds, b.picoseconds, &sum.picoseconds) ? never : sum;
}
constexpr Time operator*(Time time, std::int64_t factor) {
  Time product;
  return __builtin_mul_overflow(time.picoseconds, factor, &product.picoseconds) ? never : product;
}
constexpr Time operator-(Time a, Time b) { return {a.picoseconds - b.picoseconds}; }
constexpr Time& operator+=(Time& a, Time b) { return a = a + b; }

constexpr Time nanoseconds(std::int64_t count) { return Time{1000} * count; }
constexpr Time microseconds(std::int64_t count) { return nanoseconds(1000) * count; }

}  // namespace lapse::whoa
