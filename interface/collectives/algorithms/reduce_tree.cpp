// Reduce: whole vectors go up a tree.
#include "interface/collectives/algorithms.hpp"
#include "interface/collectives/algorithms/trees.hpp"

namespace lapse::interface::collectives {
namespace {

// Returns where the rank's subtree has been reduced to. The tree's root makes that `call.output`
// if it is the call's root too.
Region pass_up(Schedule& schedule, const Call& call, const Tree& tree) {
  const bool keeps_result = tree.is_root() && call.rank == call.root;
  auto children = tree.children();
  Region sum = call.input;
  if (keeps_result) {
    sum = call.output;
  } else if (!children.empty()) {
    sum = schedule.scratch(call.input.count);
  }

  if (call.commutative && sum != call.input && !children.empty()) {
    schedule.receive(sum, children.front());  // saves a copy
    schedule.reduce(call.input, sum);
    children = children.subspan(1);
  } else {
    schedule.copy(call.input, sum);
  }
  if (!children.empty()) {
    const Region incoming = schedule.scratch(call.input.count);
    for (const int child : children) {
      schedule.receive(incoming, child);
      schedule.reduce(incoming, sum);
    }
  }
  if (!tree.is_root()) schedule.send(sum, tree.parent());
  return sum;
}

void pass_up_in_any_order(Schedule& schedule, const Call& call, const Tree& tree) {
  if (!call.commutative) return reduce_in_order_binary(schedule, call);
  pass_up(schedule, call, tree);
}

}  // namespace

void reduce_chain(Schedule& schedule, const Call& call) {
  pass_up_in_any_order(schedule, call, Tree::chain(call));
}

void reduce_binary(Schedule& schedule, const Call& call) {
  pass_up_in_any_order(schedule, call, Tree::binary(call));
}

void reduce_binomial(Schedule& schedule, const Call& call) {
  pass_up_in_any_order(schedule, call, Tree::in_order_binomial(call));
}

void reduce_in_order_binary(Schedule& schedule, const Call& call) {
  const Region sum = pass_up(schedule, call, Tree::in_order_binary(call));
  const int last = call.size - 1;
  if (call.root == last) return;
  if (call.rank == last) schedule.send(sum, call.root);
  if (call.rank == call.root) schedule.receive(call.output, last);
}

}  // namespace lapse::interface::collectives
