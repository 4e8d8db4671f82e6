// The program's own regions and counters.
#include <bit>

#include "interface/runtime/rank_context.hpp"
#include "interface/runtime/sites.hpp"
#include "interface/shortcuts/lapse.h"

using namespace lapse;
using namespace lapse::interface;

namespace {

// The clock is stopped whether or not the run is recorded, so that computations are rounded alike.
void note(shared::Note kind, const char* function, const void* caller, const char* name, double value = 0) {
  if (current_rank == nullptr || current_rank->phase != RankContext::Phase::timed || !is_leading_thread())
    return;
  const ClockGuard guard(function, caller);
  if (name == nullptr) fail_run(1, std::string(function) + ": the name is a null pointer");
  Reporter& reporter = current_rank->reporter();
  if (!reporter.rules().records) return;
  reporter.report({.kind = shared::Event::Kind::note,
                   .amount = std::bit_cast<std::int64_t>(value),
                   .context = static_cast<std::uint32_t>(site_of_name(reporter.segment(), name)),
                   .tag = static_cast<std::int32_t>(kind)});
}

}  // namespace

void __lapse_region_begin(const char* name) {
  note(shared::Note::begin, "lapse_region_begin", __builtin_return_address(0), name);
}

void __lapse_region_end(const char* name) {
  note(shared::Note::end, "lapse_region_end", __builtin_return_address(0), name);
}

void __lapse_counter(const char* name, double value) {
  note(shared::Note::count, "lapse_counter", __builtin_return_address(0), name, value);
}
