// Reduce: whole vectors go up a binomial tree, with each rank's operand left of its children's.
#include <utility>

#include "interface/collectives/algorithms.hpp"
#include "interface/collectives/algorithms/trees.hpp"

namespace lapse::interface::collectives {

void reduce_in_order_binomial(Schedule& schedule, const Call& call) {
  // The top of the tree changes places with rank 0, which only an operation that commutes allows.
  const int top = call.commutative ? call.root : 0;
  const auto swapped = [top](int rank) { return rank == top ? 0 : rank == 0 ? top : rank; };
  const Tree tree = Tree::in_order_binomial({.rank = swapped(call.rank), .size = call.size});

  Region sum = call.input;
  Region spare = call.input;
  for (const int child : tree.children()) {
    if (spare == call.input) spare = schedule.scratch(call.input.count);
    schedule.receive(spare, swapped(child));
    schedule.reduce(sum, spare);
    std::swap(sum, spare);
  }
  if (call.rank == top && top == call.root) return schedule.copy(sum, call.output);
  schedule.send(sum, tree.is_root() ? call.root : swapped(tree.parent()));
  if (call.rank == call.root) schedule.receive(call.output, top);
}

}  // namespace lapse::interface::collectives
