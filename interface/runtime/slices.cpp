// Lets a packed rank compute in slices.
#include "interface/runtime/slices.hpp"

#include "interface/runtime/pack.hpp"
#include "interface/runtime/threads.hpp"

namespace lapse::interface {
namespace {

// The simulator must not pass the start of a computation during which the rank may have to serve others.
bool can_pause(RankContext& rank) {
  return rank.phase == RankContext::Phase::timed && rank.pack->can_switch_anywhere() &&
         rank.computation.kind() == shared::Clock::counted && !rank.endpoint.has_listeners() &&
         Threads::all() == nullptr;
}

}  // namespace

void begin_slices(RankContext& rank) {
  if (!can_pause(rank)) return;
  // The end was meant for the computation that followed the last answer.
  if (!rank.reporter().knows_clock()) rank.reporter().block().slice_end.store(0, std::memory_order_relaxed);
  ComputationClock::call_back_after(shared::instructions_per_slice, 0);
}

}  // namespace lapse::interface

// `pending` is what the caller has counted and not yet added to the counter.
extern "C" [[gnu::visibility("default")]] void __lapse_pause(std::int64_t pending) {
  using namespace lapse::interface;
  // What is pending may be negative for a moment, and look like a call.
  if (pack() == nullptr || __lapse_count < std::uint64_t{1} << 62) return;
  RankContext& rank = *current_rank;
  const std::uint64_t counted = ComputationClock::counted();
  if (rank.guards != 0 || !can_pause(rank)) return ComputationClock::never_call_back(counted);

  Reporter& reporter = rank.reporter();
  const std::int64_t time = rank.computation.time_for(
      static_cast<std::uint64_t>(std::max<std::int64_t>(static_cast<std::int64_t>(counted) + pending, 0)));
  if (time >= reporter.block().slice_end.load(std::memory_order_relaxed) &&
      !reporter.process().has_idle_moment()) {
    rank.guards = 1;
    reporter.pause(time);
    rank.guards = 0;
  }
  ComputationClock::call_back_after(
      lapse::shared::instructions_per_slice + static_cast<std::uint64_t>(pending), counted);
}
