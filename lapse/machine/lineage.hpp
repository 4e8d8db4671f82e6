// Finds a preset or a file, and those that it extends.
#pragma once

#include <string>
#include <vector>

#include "lapse/machine/layer.hpp"

namespace lapse::machine {

inline constexpr std::size_t longest_lineage = 16;

struct Lineage {
  Layer layer;    // all of them, laid over each other
  Source source;  // the one that was named
  bool preset = false;
};

// A preset wins over a file of the same name. An empty name is the default preset.
Lineage read_lineage(const std::vector<Key>& keys, const std::string& name_or_file);

}  // namespace lapse::machine
