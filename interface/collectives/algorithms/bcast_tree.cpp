// Broadcast: the whole message goes down a tree.
#include "interface/collectives/algorithms.hpp"
#include "interface/collectives/algorithms/trees.hpp"

namespace lapse::interface::collectives {
namespace {

void pass_down(Schedule& schedule, const Call& call, const Tree& tree) {
  if (!tree.is_root()) schedule.receive(call.output, tree.parent());
  for (const int child : tree.children()) schedule.start_send(call.output, child);
  schedule.wait();
}

}  // namespace

void bcast_chain(Schedule& schedule, const Call& call) { pass_down(schedule, call, Tree::chain(call)); }
void bcast_binary(Schedule& schedule, const Call& call) { pass_down(schedule, call, Tree::binary(call)); }
void bcast_binomial(Schedule& schedule, const Call& call) { pass_down(schedule, call, Tree::binomial(call)); }
void bcast_knomial(Schedule& schedule, const Call& call) {
  pass_down(schedule, call, Tree::four_nomial(call));
}

}  // namespace lapse::interface::collectives
