// The time for which a loop waits for results of its own previous trip, as a sum or a walk along a list does.
#pragma once

#include "lapse/pass/weight.hpp"

namespace llvm {
class Loop;
class LoopInfo;
}  // namespace llvm

namespace lapse::pass {

// By how much the longest chain from one trip to the next exceeds the weight of the trip.
std::uint64_t stall_per_trip(llvm::Loop& loop, llvm::LoopInfo& loops, const Scales& scales);

}  // namespace lapse::pass
