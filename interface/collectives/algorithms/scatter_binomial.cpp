// Scatter: each rank of a binomial tree is sent the shares of its subtree, and passes them down.
#include "interface/collectives/algorithms.hpp"
#include "interface/collectives/algorithms/trees.hpp"

namespace lapse::interface::collectives {

void scatter_binomial(Schedule& schedule, const Call& call) {
  Tree tree = Tree::in_order_binomial(call);
  if (!tree.is_root() && tree.children().empty()) return schedule.receive(call.output, tree.parent());

  const std::size_t each = call.partition.each;
  const auto units = [&](int rank) { return binomial_subtree_size(call, rank) * each; };
  const auto offset = [&](int rank) { return (tree.is_root() ? rank : call.wrap(rank - call.rank)) * each; };
  const Region shares = tree.is_root() ? call.input : schedule.scratch(units(call.rank));
  if (!tree.is_root()) schedule.receive(shares, tree.parent());
  schedule.copy(shares.part(offset(call.rank), each), call.output);
  tree.reverse_children();
  for (const int child : tree.children()) {
    schedule.send(shares.part(offset(child), units(child)), child);
  }
}

}  // namespace lapse::interface::collectives
