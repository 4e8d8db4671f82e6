// Decimal numbers, read and scaled without the rounding of floating point.
#include "lapse/machine/decimal.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <limits>

#include "lapse/machine/text.hpp"
#include "lapse/machine/words.hpp"

namespace lapse::machine {
namespace {

// Digits after the first 23 are dropped: they are too small to matter to any 64-bit result.
constexpr __uint128_t room_for_a_digit = __uint128_t{100'000'000'000} * 100'000'000'000;
constexpr int largest_exponent = 100'000'000;  // beyond the length of any file, and safe to add to

bool take(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

std::string_view take_digits(std::string_view& text) {
  const auto digits = text.substr(0, text.find_first_not_of("0123456789"));
  text.remove_prefix(digits.size());
  return digits;
}

int take_exponent(std::string_view& text) {
  auto rest = text;
  if (!take(rest, "e") && !take(rest, "E")) return 0;
  const bool negative = !take(rest, "+") && take(rest, "-");
  const auto digits = take_digits(rest);
  if (digits.empty()) return 0;
  int exponent = 0;
  for (const char digit : digits) exponent = std::min(exponent * 10 + (digit - '0'), largest_exponent);
  text = rest;
  return negative ? -exponent : exponent;
}

}  // namespace

bool Decimal::is_whole() const {
  auto rest = digits;
  for (int place = exponent; place < 0 && rest != 0; ++place, rest /= 10) {
    if (rest % 10 != 0) return false;
  }
  return true;
}

std::optional<std::uint64_t> Decimal::rounded() const {
  constexpr auto most = std::numeric_limits<std::uint64_t>::max();
  auto value = digits;
  for (int place = exponent; place > 0 && value != 0 && value <= most; --place) value *= 10;
  for (int place = exponent; place < 0 && value != 0; ++place) value = (value + (place == -1 ? 5 : 0)) / 10;
  if (value > most) return std::nullopt;
  return static_cast<std::uint64_t>(value);
}

double Decimal::to_double() const {
  // Without a decimal point, the locale has no say.
  return std::strtod(fmt::format("{}{}e{}", negative ? "-" : "", digits, exponent).c_str(), nullptr);
}

std::optional<Decimal> take_decimal(std::string_view& text) {
  auto rest = text;
  const bool minus = !take(rest, "+") && (take(rest, "-") || take(rest, "\u2212") || take(rest, "\u2013"));
  const auto whole = take_digits(rest);
  const bool comma = take(rest, ",");
  const auto fraction = comma || take(rest, ".") ? take_digits(rest) : std::string_view();
  if (fraction.empty() && (whole.empty() || comma)) return std::nullopt;
  if (comma && fraction.size() == 3 && !whole.empty() && whole != "0") {
    throw Refusal(fmt::format(
        "the comma in {} could mark thousands or a fraction; leave it out or use a point", in_quotes(text)));
  }

  Decimal number{.exponent = take_exponent(rest) - static_cast<int>(fraction.size())};
  for (const auto part : {whole, fraction}) {
    for (const char digit : part) {
      if (number.digits < room_for_a_digit) {
        number.digits = number.digits * 10 + (digit - '0');
      } else {
        ++number.exponent;
      }
    }
  }
  number.negative = minus && number.digits != 0;
  text = rest;
  return number;
}

std::string decimal_text(std::uint64_t count, int places) {
  std::string text = fmt::format("{:0{}}", count, places + 1);
  text.insert(text.end() - places, '.');
  text.erase(text.find_last_not_of('0') + 1);
  if (text.back() == '.') text.pop_back();
  return text;
}

}  // namespace lapse::machine
