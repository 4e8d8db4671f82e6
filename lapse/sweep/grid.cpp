// The points of a sweep.
#include "lapse/sweep/grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <set>

namespace lapse::sweep {
namespace {

constexpr std::size_t most_ranks = std::size_t{1} << 26;
constexpr std::size_t most_points = 10'000;

// At the commas outside brackets and quotes, since a value may be JSON.
std::vector<std::string> split(std::string_view list) {
  std::vector<std::string> items(1);
  int depth = 0;
  bool quoted = false;
  bool escaped = false;
  for (const char letter : list) {
    if (letter == ',' && depth <= 0 && !quoted) {
      items.emplace_back();
      continue;
    }
    items.back() += letter;
    if (letter == '"' && !escaped) quoted = !quoted;
    escaped = quoted && letter == '\\' && !escaped;
    if (!quoted && (letter == '[' || letter == '{')) ++depth;
    if (!quoted && (letter == ']' || letter == '}')) --depth;
  }
  for (std::string& item : items)
    item.erase(item.find_last_not_of(' ') + 1).erase(0, item.find_first_not_of(' '));
  return items;
}

std::vector<std::size_t> parse_ranks(const std::string& list) {
  std::set<std::size_t> counts;
  for (const std::string& item : split(list)) {
    std::size_t count = 0;
    const auto [end, error] = std::from_chars(item.data(), item.data() + item.size(), count);
    if (error != std::errc() || end != item.data() + item.size() || count < 1 || count > most_ranks)
      throw std::runtime_error(fmt::format(
          "-n: \"{}\" is not a whole number from 1 to {}; give a list such as 4,16,64", item, most_ranks));
    counts.insert(count);
  }
  return {counts.begin(), counts.end()};
}

Grid::Key parse_key(const std::string& setting) {
  const std::size_t sign = setting.find('=');
  if (sign == std::string::npos)
    throw std::runtime_error(
        fmt::format("--set {}: give a key and its values, as in network.latency=1us,10us", setting));
  Grid::Key key{split(setting.substr(0, sign)).front()};
  for (std::set<std::string> seen; std::string & value : split(setting.substr(sign + 1))) {
    if (value.empty()) throw std::runtime_error(fmt::format("--set {}: a value is empty", setting));
    if (seen.insert(value).second) key.values.push_back(std::move(value));
  }
  return key;
}

}  // namespace

Grid::Grid(const std::string& rank_counts, const std::vector<std::string>& settings)
    : ranks(parse_ranks(rank_counts)) {
  std::size_t points = ranks.size();
  for (const std::string& setting : settings) {
    Key key = parse_key(setting);
    if (std::ranges::count(keys, key.name, &Key::name) != 0)
      throw std::runtime_error(
          fmt::format("--set {} is given twice; put all its values in one list", key.name));
    points = std::min(points * key.values.size(), most_points + 1);
    keys.push_back(std::move(key));
  }
  if (points > most_points)
    throw std::runtime_error(
        fmt::format("a sweep can have at most {} points; give fewer values", most_points));
}

std::vector<std::vector<std::string>> Grid::combinations() const {
  std::vector<std::vector<std::string>> all(1);
  for (const Key& key : keys) {
    std::vector<std::vector<std::string>> longer;
    for (const std::vector<std::string>& start : all) {
      for (const std::string& value : key.values) longer.emplace_back(start).push_back(value);
    }
    all = std::move(longer);
  }
  return all;
}

}  // namespace lapse::sweep
