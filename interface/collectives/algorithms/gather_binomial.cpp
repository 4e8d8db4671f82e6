// Gather: each rank of a binomial tree passes the blocks of its subtree up.
#include "interface/collectives/algorithms.hpp"
#include "interface/collectives/algorithms/trees.hpp"

namespace lapse::interface::collectives {

void gather_binomial(Schedule& schedule, const Call& call) {
  const Tree tree = Tree::in_order_binomial(call);
  if (!tree.is_root() && tree.children().empty()) return schedule.send(call.input, tree.parent());

  const Region blocks =
      tree.is_root() ? call.output : schedule.scratch(binomial_subtree_size(call, call.rank));
  const auto offset = [&](int rank) { return tree.is_root() ? rank : call.wrap(rank - call.rank); };
  schedule.copy(call.input, blocks.part(offset(call.rank), 1));
  for (const int child : tree.children()) {
    schedule.receive(blocks.part(offset(child), binomial_subtree_size(call, child)), child);
  }
  if (!tree.is_root()) schedule.send(blocks, tree.parent());
}

}  // namespace lapse::interface::collectives
