// The points of a sweep: every rank count with every combination of the keys' values.
#pragma once

#include <string>
#include <vector>

namespace lapse::sweep {

struct Grid {
  struct Key {
    std::string name;
    std::vector<std::string> values;
  };

  // From the texts of -n and --set. Throws std::runtime_error.
  Grid(const std::string& rank_counts, const std::vector<std::string>& settings);

  // Each has a value for every key, and the last key's changes fastest.
  std::vector<std::vector<std::string>> combinations() const;

  std::vector<std::size_t> ranks;  // rising
  std::vector<Key> keys;           // in the order given, including those with one value
};

}  // namespace lapse::sweep
