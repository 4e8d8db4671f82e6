// Says what a rank is stuck on.
#pragma once

#include <string>

#include "appsim/rank_state.hpp"

namespace lapse::host {

// As in "rank 0 waits from 1.2 ms for a message from rank 1 with tag 5".
std::string describe_stuck(const appsim::RankState& rank);

}  // namespace lapse::host
