// All-to-all: a block hops 1, 2, 4, ... places ahead, as the bits of its distance say.
#include "interface/collectives/algorithms.hpp"

namespace lapse::interface::collectives {

void alltoall_bruck(Schedule& schedule, const Call& call) {
  if (call.in_place()) return alltoall_in_place(schedule, call);

  // Block d of `blocks` is always one whose whole way is d places long.
  const Region blocks = schedule.scratch(call.size);
  const Region outgoing = schedule.scratch(call.size / 2);
  const Region incoming = schedule.scratch(call.size / 2);
  const int rest = call.size - call.rank;
  schedule.copy(call.input.part(call.rank, rest), blocks.part(0, rest));
  schedule.copy(call.input.part(0, call.rank), blocks.part(rest, call.rank));

  for (int bit = 1; bit < call.size; bit *= 2) {
    // Visits each run of blocks that hop now, with its offset in the message. Returns their number.
    const auto for_each_run = [&](auto visit) {
      std::size_t offset = 0;
      for (int first = bit; first < call.size; first += 2 * bit) {
        const Region run = blocks.part(first, bit < call.size - first ? bit : call.size - first);
        visit(run, offset);
        offset += run.count;
      }
      return offset;
    };
    const std::size_t count = for_each_run(
        [&](Region run, std::size_t offset) { schedule.copy(run, outgoing.part(offset, run.count)); });
    schedule.exchange(outgoing.part(0, count), call.ahead(bit), incoming.part(0, count), call.ahead(-bit));
    for_each_run(
        [&](Region run, std::size_t offset) { schedule.copy(incoming.part(offset, run.count), run); });
  }

  for (int distance = 0; distance < call.size; ++distance) {
    schedule.copy(blocks.part(distance, 1), call.output.part(call.ahead(-distance), 1));
  }
}

}  // namespace lapse::interface::collectives
