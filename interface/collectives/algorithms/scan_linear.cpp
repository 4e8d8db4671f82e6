// Scan and exscan: the running result passes from each rank to the next.
#include "interface/collectives/algorithms.hpp"

namespace lapse::interface::collectives {

void scan_linear(Schedule& schedule, const Call& call) {
  schedule.copy(call.input, call.output);
  if (call.rank != 0) {
    const Region before = schedule.scratch(call.input.count);
    schedule.receive(before, call.rank - 1);
    schedule.reduce(before, call.output);
  }
  if (call.rank + 1 < call.size) schedule.send(call.output, call.rank + 1);
}

void exscan_linear(Schedule& schedule, const Call& call) {
  if (call.size == 1) return;
  if (call.rank == 0) return schedule.send(call.input, 1);
  if (call.rank + 1 == call.size) return schedule.receive(call.output, call.rank - 1);

  const Region sum = schedule.scratch(call.input.count);
  schedule.copy(call.input, sum);
  schedule.receive(call.output, call.rank - 1);
  schedule.reduce(call.output, sum);
  schedule.send(sum, call.rank + 1);
}

}  // namespace lapse::interface::collectives
