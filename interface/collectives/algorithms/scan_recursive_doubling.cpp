// Scan and exscan: subcubes swap their totals, and a rank adds those of the lower ones to its result.
#include <utility>

#include "interface/collectives/algorithms.hpp"

namespace lapse::interface::collectives {
namespace {

void scan_subcubes(Schedule& schedule, const Call& call, bool inclusive) {
  Region total = schedule.scratch(call.input.count);
  Region incoming = schedule.scratch(call.input.count);
  schedule.copy(call.input, total);
  if (inclusive) schedule.copy(call.input, call.output);
  bool has_result = inclusive;
  for (int bit = 1; bit < call.size; bit *= 2) {
    const int partner = call.rank ^ bit;
    if (partner >= call.size) continue;
    schedule.exchange(total, partner, incoming, partner);
    if (call.rank < partner) {
      std::swap(total, incoming);
    } else if (std::exchange(has_result, true)) {
      schedule.reduce(incoming, call.output);
    } else {
      schedule.copy(incoming, call.output);
    }
    schedule.reduce(incoming, total);
  }
}

}  // namespace

void scan_recursive_doubling(Schedule& schedule, const Call& call) { scan_subcubes(schedule, call, true); }
void exscan_recursive_doubling(Schedule& schedule, const Call& call) { scan_subcubes(schedule, call, false); }

}  // namespace lapse::interface::collectives
