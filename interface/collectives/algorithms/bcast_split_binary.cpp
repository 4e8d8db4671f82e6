// Broadcast: one half goes down each side of a binary tree, and then the sides swap halves.
#include "interface/collectives/algorithms.hpp"
#include "interface/collectives/algorithms/trees.hpp"

namespace lapse::interface::collectives {

void bcast_split_binary(Schedule& schedule, const Call& call) {
  if (call.output.count < 2) return bcast_chain(schedule, call);

  const Partition halves = Partition::evenly(call.output.count, 2);
  const auto half_for = [&](int place) { return halves.share(call.output, 1 - place % 2); };
  const Tree tree = Tree::binary(call);
  const int place = call.place();
  if (!tree.is_root()) schedule.receive(half_for(place), tree.parent());
  for (const int child : tree.children()) schedule.send(half_for(call.wrap(child - call.root)), child);

  // Among an even number of ranks the last has no partner, and the root stands in.
  if (tree.is_root()) {
    if (call.size % 2 == 0) schedule.send(half_for(0), call.ahead(-1));
    return;
  }
  const int partner = call.ahead(place % 2 == 1 ? 1 : -1);
  if (partner == call.root) return schedule.receive(half_for(0), partner);
  schedule.exchange(half_for(place), partner, half_for(place + 1), partner);
}

}  // namespace lapse::interface::collectives
