// The one spelling under which the name of a vertex is compared.
#pragma once

#include <algorithm>
#include <string>

namespace lapse::netsim {

inline bool names_a_node(const std::string& name) {
  return !name.empty() && name.find_first_not_of("0123456789") == std::string::npos;
}

// Without capitals, and for a node without leading zeros.
inline std::string plain_name(std::string name) {
  if (names_a_node(name)) return name.substr(std::min(name.find_first_not_of('0'), name.size() - 1));
  for (char& letter : name) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return name;
}

}  // namespace lapse::netsim
