// Barrier: up a binomial tree and down again.
#include "interface/collectives/algorithms.hpp"
#include "interface/collectives/algorithms/trees.hpp"

namespace lapse::interface::collectives {

void barrier_tree(Schedule& schedule, const Call& call) {
  const Tree tree = Tree::in_order_binomial(call);
  const auto children = tree.children();
  for (const int child : children) schedule.receive({}, child);
  if (!tree.is_root()) {
    schedule.send({}, tree.parent());
    schedule.receive({}, tree.parent());
  }
  for (auto child = children.rbegin(); child != children.rend(); ++child) schedule.send({}, *child);
}

}  // namespace lapse::interface::collectives
