// A copy of a machine file with new figures for its node.
#pragma once

#include <string>
#include <vector>

namespace lapse::calibration {

struct Change {
  std::string key;  // within "node"
  std::string json;
  std::string comment;
};

// The copy needs no other file. It keeps the original's layout and comments if only those lines must change.
std::string revise_node(const std::string& machine, std::vector<std::string> settings,
                        const std::vector<Change>& changes);

}  // namespace lapse::calibration
