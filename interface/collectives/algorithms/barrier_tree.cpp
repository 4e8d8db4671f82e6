// Barrier: up a binomial tree and down again.
#include "interface/collectives/algorithms.hpp"
#include "interface/collectives/algorithms/trees.hpp"

namespace lapse::interface::collectives {

void barrier_tree(Schedule& schedule, const Call& call) {
  Tree tree = Tree::in_order_binomial(call);
  for (const int child : tree.children()) schedule.receive({}, child);
  if (!tree.is_root()) {
    schedule.send({}, tree.parent());
    schedule.receive({}, tree.parent());
  }
  tree.reverse_children();
  for (const int child : tree.children()) schedule.send({}, child);
}

}  // namespace lapse::interface::collectives
