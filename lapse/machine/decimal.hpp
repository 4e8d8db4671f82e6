// Decimal numbers, read and scaled without the rounding of floating point.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace lapse::machine {

// digits * 10^exponent
struct Decimal {
  __uint128_t digits = 0;
  int exponent = 0;
  bool negative = false;

  // The factor is below 10^15, which the digits that are read leave room for.
  Decimal times(std::uint64_t factor, int power_of_ten) const {
    return {digits * factor, exponent + power_of_ten, negative};
  }
  bool is_whole() const;
  std::optional<std::uint64_t> rounded() const;  // the magnitude, if it fits
  double to_double() const;                      // the nearest; infinite or zero if out of range
};

// Removes a number from the front of `text`, if there is one. Throws Refusal for an ambiguous comma.
std::optional<Decimal> take_decimal(std::string_view& text);

// count / 10^places, with no more digits than it takes.
std::string decimal_text(std::uint64_t count, int places);

}  // namespace lapse::machine
