// Broadcast of data that are not contiguous: the root packs them, and the others unpack them.
#include "interface/collectives/algorithms.hpp"
#include "interface/collectives/choice.hpp"

namespace lapse::interface::collectives {

void bcast_packed(Schedule& schedule, const Call& call) {
  Call packed = call;
  packed.output = schedule.scratch(call.bytes);
  if (call.rank == call.root) schedule.copy(call.output, packed.output);
  choose(Kind::bcast, packed)(schedule, packed);
  if (call.rank != call.root) schedule.copy(packed.output, call.output);
}

}  // namespace lapse::interface::collectives
