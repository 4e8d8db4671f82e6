// Which node each rank is on: a rule's name, a list, or a placement file.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "lapse/machine/formats.hpp"

namespace lapse::machine {

struct Placement {
  appsim::Nodes::Placement rule = appsim::Nodes::Placement::listed;
  std::vector<std::uint32_t> listed;
};

// The node of each rank, from the text of a placement file. Throws Refusal.
std::vector<std::uint32_t> parse_placement(std::string_view text);

// How many nodes the ranks take. Throws Refusal if a listed placement does not suit them.
std::size_t count_nodes(const appsim::Nodes& nodes, std::size_t ranks);

namespace formats {

Format<Placement> placement();

// Reads a path, and writes the placement that the file holds.
Format<Placement> placement_file();

}  // namespace formats
}  // namespace lapse::machine
