// Figures with units, as people write them and as we write them back.
#include "lapse/machine/quantity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "lapse/machine/decimal.hpp"
#include "lapse/machine/text.hpp"
#include "lapse/machine/words.hpp"

namespace lapse::machine {
namespace {

using Spellings = std::initializer_list<std::string_view>;

// A kind of figure, for messages and limits.
struct Dimension {
  std::string_view name;
  std::string_view units;
  std::string_view least;  // one of the unit that it is counted in
  std::string_view most;
  std::uint64_t most_count;
};

// The limits leave room to add up very many costs in 64 bits.
constexpr Dimension times{"time", "ps, ns, us, ms or s", "1ps", "3600s", 3'600'000'000'000'000};
constexpr Dimension sizes{"size", "B, kB, KiB, MB, MiB, GB or GiB", "1B", "1024TiB", 1ULL << 50};
constexpr Dimension rates{"bandwidth", "MB/s or GB/s for bytes, Mbit/s or Gbit/s for bits", "1B/s",
                          "1000000TB/s", 1'000'000'000'000'000'000};

struct Figure {
  const Dimension& dimension;
  std::string_view text;
  Decimal number;
  std::string unit;  // without spaces, and with u for micro

  [[noreturn]] void refuse(std::string_view problem) const {
    throw Refusal(fmt::format("{} {}", in_quotes(text), problem));
  }
  [[noreturn]] void refuse_unit() const {
    if (unit.empty()) refuse(fmt::format("has no unit; add {}", dimension.units));
    refuse(fmt::format("is not a {}; write a number with the unit {}", dimension.name, dimension.units));
  }
  bool is_bare_zero() const { return number.digits == 0 && unit.empty(); }

  // To the nearest whole unit, which must not turn something into nothing.
  std::uint64_t counted(const Decimal& scaled) const {
    const auto count = scaled.rounded();
    if (!count || *count > dimension.most_count)
      refuse(fmt::format("is too large; the most is {}", dimension.most));
    if (*count == 0 && scaled.digits != 0)
      refuse(fmt::format("is too small; the least is {}", dimension.least));
    return *count;
  }
};

Figure read_figure(std::string_view text, const Dimension& dimension) {
  auto rest = trimmed(text);
  const auto number = take_decimal(rest);
  Figure figure{dimension, text, number.value_or(Decimal{}), replaced(replaced(rest, " ", ""), "\t", "")};
  if (!number)
    figure.refuse(
        fmt::format("is not a {}; write a number with the unit {}", dimension.name, dimension.units));
  if (number->negative) figure.refuse(fmt::format("is negative; a {} is zero or more", dimension.name));
  // The micro sign after UTF-8 was taken for Latin-1, the sign itself, the Greek letter in both cases, and
  // what Mac Roman's no-break space and micro sign happen to spell in UTF-8.
  for (const auto* micro : {"\u00C2\u00B5", "\u00B5", "\u03BC", "\u039C", "\u02B5"}) {
    figure.unit = replaced(figure.unit, micro, "u");
  }
  return figure;
}

bool is_one_of(std::string_view word, Spellings spellings) {
  return std::ranges::find(spellings, word) != spellings.end();
}

std::optional<std::string_view> without_suffix(std::string_view word, Spellings suffixes) {
  for (const auto suffix : suffixes) {
    if (lower_case(word).ends_with(suffix)) return word.substr(0, word.size() - suffix.size());
  }
  return std::nullopt;
}

// The power of ten that turns the unit into picoseconds.
std::optional<int> time_scale(std::string_view unit) {
  const std::string lower = lower_case(unit);
  const auto prefix = without_suffix(lower, {"seconds", "second", "secs", "sec", "s"});
  if (!prefix) return std::nullopt;
  if (prefix->empty()) return 12;
  if (is_one_of(*prefix, {"m", "milli"})) return 9;
  if (is_one_of(*prefix, {"u", "micro"})) return 6;
  if (is_one_of(*prefix, {"n", "nano"})) return 3;
  if (is_one_of(*prefix, {"p", "pico"})) return 0;
  return std::nullopt;
}

struct DataUnit {
  std::uint64_t multiple = 1;
  bool bits = false;

  Decimal in_bytes(const Decimal& number) const {
    return bits ? number.times(multiple * 125, -3) : number.times(multiple, 0);
  }
};

std::optional<std::uint64_t> multiple_of(std::string_view prefix) {
  constexpr std::array<std::array<std::string_view, 2>, 4> names{
      {{"kilo", "kibi"}, {"mega", "mebi"}, {"giga", "gibi"}, {"tera", "tebi"}}};
  if (prefix.empty()) return 1;
  std::uint64_t decimal = 1;
  std::uint64_t binary = 1;
  for (const auto& [decimal_name, binary_name] : names) {
    decimal *= 1000;
    binary *= 1024;
    const std::string letter(1, decimal_name[0]);
    if (is_one_of(prefix, {decimal_name, letter})) return decimal;
    if (is_one_of(prefix, {binary_name, letter + "i"})) return binary;
  }
  return std::nullopt;
}

// `unit` is the part of the figure's unit that measures data. A lone b is a bit and a lone B a byte,
// but only from a writer who minds the case of letters.
DataUnit data_unit(const Figure& figure, std::string_view unit) {
  const auto bit = without_suffix(unit, {"bits", "bit"});
  const auto byte = without_suffix(unit, {"bytes", "byte"});
  const auto letter = without_suffix(unit, {"b"});
  const auto prefix = bit ? bit : byte ? byte : letter;
  const auto multiple = prefix ? multiple_of(lower_case(*prefix)) : std::nullopt;
  if (!multiple) figure.refuse_unit();
  if (bit || byte) return {*multiple, bit.has_value()};

  const bool bits = unit.back() == 'b';
  const std::string lower = lower_case(figure.unit);
  const bool all_small = figure.unit == lower && !lower.ends_with("bps");
  const bool all_capitals = std::ranges::none_of(figure.unit, [](char c) { return c >= 'a' && c <= 'z'; });
  if (all_small || (all_capitals && unit.size() != figure.unit.size())) {
    figure.refuse(fmt::format("could mean bits or bytes; write {}", figure.dimension.units));
  }
  return {*multiple, bits};
}

Decimal in_picoseconds(const Figure& figure) {
  if (figure.is_bare_zero()) return {};
  const auto scale = time_scale(figure.unit);
  if (!scale) figure.refuse_unit();
  return figure.number.times(1, *scale);
}

// The inverse of a bandwidth, as in "2.5ns/B".
std::optional<netsim::Bandwidth> from_time_per_byte(const Figure& figure) {
  const auto time_unit =
      figure.unit.ends_with("/b") ? std::nullopt : without_suffix(figure.unit, {"/byte", "/b"});
  const auto scale = time_unit ? time_scale(*time_unit) : std::nullopt;
  if (!scale) return std::nullopt;
  if (figure.number.digits == 0) return netsim::Bandwidth{};
  constexpr __uint128_t dividend = __uint128_t{1'000'000'000'000'000'000} * 1'000'000'000'000'000'000 * 100;
  const Decimal inverse{dividend / figure.number.digits, 12 - 38 - *scale - figure.number.exponent};
  const auto count = inverse.rounded();
  if (!count || *count == 0 || *count > rates.most_count) {
    figure.refuse(fmt::format("is out of range; a bandwidth is from {} to {}", rates.least, rates.most));
  }
  return netsim::Bandwidth{*count};
}

// In the largest of the units, each 1000 of the one before, that leaves a number of at least 1.
std::string in_best_unit(std::uint64_t count, Spellings units) {
  int step = 0;
  for (auto rest = count; rest >= 1000 && step + 1 < std::ssize(units); rest /= 1000) ++step;
  return decimal_text(count, 3 * step).append(units.begin()[step]);
}

}  // namespace

whoa::Time parse_time(std::string_view text) {
  const auto figure = read_figure(text, times);
  return {static_cast<std::int64_t>(figure.counted(in_picoseconds(figure)))};
}

double parse_picoseconds(std::string_view text) {
  const auto figure = read_figure(text, times);
  const double picoseconds = in_picoseconds(figure).to_double();
  if (picoseconds > 1e12) figure.refuse("is too large; the most is 1s");
  if (picoseconds < 1e-6 && figure.number.digits != 0) figure.refuse("is too small; the least is 1e-6ps");
  return picoseconds;
}

netsim::Bytes parse_size(std::string_view text) {
  const auto figure = read_figure(text, sizes);
  const auto unit = figure.unit.empty() ? DataUnit{} : data_unit(figure, figure.unit);
  if (unit.bits) figure.refuse(fmt::format("is in bits, but sizes are in bytes; write {}", sizes.units));
  const auto bytes = unit.in_bytes(figure.number);
  if (unit.multiple == 1 && !bytes.is_whole()) figure.refuse("has a fraction of a byte; round it");
  return netsim::Bytes{figure.counted(bytes)};
}

netsim::Bandwidth parse_bandwidth(std::string_view text) {
  if (means_unlimited(text)) return {};
  const auto figure = read_figure(text, rates);
  if (const auto bandwidth = from_time_per_byte(figure)) return *bandwidth;
  if (figure.number.digits == 0) figure.refuse("would let nothing through; write more, or \"unlimited\"");
  const auto data = without_suffix(figure.unit, {"/s", "/sec", "/second", "persecond", "persec", "ps"});
  if (!data) figure.refuse_unit();
  return {figure.counted(data_unit(figure, *data).in_bytes(figure.number))};
}

std::uint64_t parse_whole(std::string_view text, std::uint64_t least, std::uint64_t most) {
  auto rest = trimmed(text);
  const auto number = take_decimal(rest);
  const bool whole = number && rest.empty() && !number->negative && number->is_whole();
  const auto count = whole ? number->rounded() : std::nullopt;
  if (!count || *count < least || *count > most) {
    throw Refusal(
        fmt::format("{} is not allowed; write a whole number from {} to {}", in_quotes(text), least, most));
  }
  return *count;
}

double parse_real(std::string_view text) {
  auto rest = trimmed(text);
  const auto number = take_decimal(rest);
  if (number && (rest.empty() || trimmed(rest) == "%")) {
    const double real = number->times(1, rest.empty() ? 0 : -2).to_double();
    if (std::isfinite(real)) return real;
  }
  throw Refusal(fmt::format("{} is not a number; write one without a unit, as in 0.5", in_quotes(text)));
}

bool means_unlimited(std::string_view text) {
  return is_one_of(lower_case(trimmed(text)), {"unlimited", "infinite", "infinity", "inf"});
}

std::string to_text(whoa::Time time) {
  if (time.picoseconds == 0) return "0s";
  return in_best_unit(time.picoseconds, {"ps", "ns", "us", "ms", "s"});
}

std::string to_text(netsim::Bytes bytes) {
  constexpr std::array units{"B", "KiB", "MiB", "GiB", "TiB"};
  auto rest = netsim::count(bytes);
  std::size_t step = 0;
  for (; rest != 0 && rest % 1024 == 0 && step + 1 < units.size(); rest /= 1024) ++step;
  return fmt::format("{}{}", rest, units[step]);
}

std::string to_text(netsim::Bandwidth bandwidth) {
  if (bandwidth.bytes_per_second == 0) return "unlimited";
  return in_best_unit(bandwidth.bytes_per_second, {"B/s", "kB/s", "MB/s", "GB/s", "TB/s"});
}

}  // namespace lapse::machine
