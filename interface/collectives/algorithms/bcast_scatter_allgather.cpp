// Broadcast: pieces are scattered down a binomial tree, then gathered to all by recursive doubling.
#include "interface/collectives/algorithms.hpp"
#include "interface/collectives/algorithms/doubling.hpp"
#include "interface/collectives/algorithms/trees.hpp"

namespace lapse::interface::collectives {

void bcast_scatter_allgather(Schedule& schedule, const Call& call) {
  const std::size_t count = call.output.count;
  if (count < static_cast<std::size_t>(call.size)) return bcast_linear(schedule, call);

  // Rounding up leaves the last places with short or empty pieces.
  const std::size_t piece = (count + call.size - 1) / call.size;
  const auto start = [&](int place) { return place * piece < count ? place * piece : count; };
  const auto pieces = [&](int first, int end) {
    return call.output.part(start(first), start(end) - start(first));
  };
  const auto subtree = [&](int rank) {
    const int place = call.wrap(rank - call.root);
    return pieces(place, place + binomial_subtree_size(call, rank));
  };

  Tree tree = Tree::in_order_binomial(call);
  if (!tree.is_root()) schedule.receive(subtree(call.rank), tree.parent(), IfEmpty::skip);
  tree.reverse_children();
  for (const int child : tree.children()) {
    schedule.send(subtree(child), child, IfEmpty::skip);
  }

  // The root's buffer may be read-only, so what it is sent goes elsewhere.
  const Region spare = tree.is_root() && !call.root_may_write ? schedule.scratch(count) : call.output;
  for (int width = 1; width < call.size; width *= 2) {
    const DoublingRound round(call, width);
    if (!round.has_other_group()) continue;
    const Region theirs = pieces(round.their_first(), round.end_of(round.their_first()));
    round.swap(schedule, pieces(round.our_first(), round.end_of(round.our_first())),
               spare.part(start(round.their_first()), theirs.count));
  }
}

}  // namespace lapse::interface::collectives
