// Tells what the ranks are doing, in a screen at most however many they are. Each takes all hosts' snapshots.
#pragma once

#include <string>

#include "lapse/host/snapshot.hpp"

namespace lapse::run {

// Lines to follow a heading, each after a newline.
std::string describe_ranks(const std::vector<host::Snapshot>& hosts);

// For ranks that can never go on: who waits for whom, and what kind of mistake that points to.
std::string explain_deadlock(const std::vector<host::Snapshot>& hosts);

// For ranks that have finished with messages of a collective left over.
std::string describe_strays(const std::vector<host::Snapshot>& hosts);

}  // namespace lapse::run
