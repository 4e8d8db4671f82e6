// Arguments that depend on the number of ranks, as in --size={128*sqrt(n)}.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace lapse::sweep {

struct Expansion {
  std::string text;
  std::vector<double> values;  // of its formulas
};

// Replaces each formula in braces by its value, to the nearest whole number. Braces are left alone unless
// they hold the word n and nothing that a formula could not. Throws std::runtime_error for a bad formula.
Expansion expand(std::string_view argument, std::size_t ranks);

}  // namespace lapse::sweep
