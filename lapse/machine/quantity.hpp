// Figures with units, as people write them and as we write them back. The readers throw Refusal.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "netsim/units.hpp"

namespace lapse::machine {

whoa::Time parse_time(std::string_view text);
double parse_picoseconds(std::string_view text);  // a time that may be finer than Time
netsim::Bytes parse_size(std::string_view text);
netsim::Bandwidth parse_bandwidth(std::string_view text);

// Numbers without a unit.
std::uint64_t parse_whole(std::string_view text, std::uint64_t least, std::uint64_t most);
double parse_real(std::string_view text);  // "30%" is 0.3

bool means_unlimited(std::string_view text);

// Each reads back as exactly the same figure.
std::string to_text(whoa::Time time);
std::string to_text(netsim::Bytes bytes);
std::string to_text(netsim::Bandwidth bandwidth);

}  // namespace lapse::machine
