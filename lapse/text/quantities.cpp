// Quantities as people read them.
#include "lapse/text/quantities.hpp"

#include <fmt/format.h>

#include <initializer_list>

namespace lapse::text {
namespace {

// Each unit is a thousand times the one before. The first is not divided.
std::string scaled(double value, std::initializer_list<std::string_view> units) {
  const auto* unit = units.begin();
  for (; value >= 999.95 && unit + 1 != units.end(); ++unit) value /= 1000;
  int decimals = unit == units.begin() ? 0 : 3;
  for (const double bound : {9.9995, 99.995, 999.95}) decimals -= value >= bound && decimals > 0 ? 1 : 0;
  return fmt::format("{:.{}f} {}", value, decimals, *unit);
}

}  // namespace

std::string duration(double seconds) {
  return seconds == 0 ? "0 s" : scaled(seconds * 1e12, {"ps", "ns", "us", "ms", "s"});
}

std::string size(std::uint64_t bytes) {
  return scaled(static_cast<double>(bytes), {"B", "kB", "MB", "GB", "TB", "PB"});
}

std::string counted(std::uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", fmt::group_digits(count), noun, count == 1 ? "" : "s");
}

}  // namespace lapse::text
