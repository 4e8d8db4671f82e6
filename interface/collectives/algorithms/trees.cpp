// The shapes of the trees.
#include "interface/collectives/algorithms/trees.hpp"

#include <algorithm>
#include <bit>

namespace lapse::interface::collectives {

void Tree::add_child_at(const Call& call, std::int64_t place) {
  if (place < call.size) add_child(call.rank_at(static_cast<int>(place)));
}

void Tree::reverse_children() { std::reverse(children_.begin(), children_.begin() + child_count_); }

Tree Tree::chain(const Call& call) {
  Tree tree;
  if (call.place() != 0) tree.parent_ = call.ahead(-1);
  tree.add_child_at(call, call.place() + 1);
  return tree;
}

Tree Tree::binary(const Call& call) {
  Tree tree;
  const int place = call.place();
  const int width = static_cast<int>(std::bit_floor(place + 1U));  // of this level, which starts at width - 1
  if (place != 0) {
    const int above = width / 2;
    tree.parent_ = call.rank_at(above - 1 + (place - (width - 1)) % above);
  }
  tree.add_child_at(call, std::int64_t{place} + width);
  tree.add_child_at(call, std::int64_t{place} + width + width);
  return tree;
}

Tree Tree::binomial(const Call& call) {
  Tree tree;
  const int place = call.place();
  const int highest = static_cast<int>(std::bit_floor<unsigned>(place));
  if (place != 0) tree.parent_ = call.rank_at(place - highest);
  for (std::int64_t bit = place == 0 ? 1 : std::int64_t{2} * highest; bit < call.size; bit *= 2) {
    tree.add_child_at(call, place + bit);
  }
  return tree;
}

Tree Tree::in_order_binomial(const Call& call) {
  Tree tree;
  const int place = call.place();
  if (place != 0) tree.parent_ = call.rank_at(place & (place - 1));
  for (std::int64_t bit = 1; bit < call.size && (place & bit) == 0; bit *= 2) {
    tree.add_child_at(call, place + bit);
  }
  return tree;
}

Tree Tree::four_nomial(const Call& call) {
  Tree tree;
  const int place = call.place();
  std::int64_t digit = 1;  // the weight of the lowest that is not zero
  while (digit < call.size && place % (4 * digit) == 0) digit *= 4;
  if (place != 0) tree.parent_ = call.rank_at(static_cast<int>(place - place % (4 * digit)));
  for (digit /= 4; digit > 0; digit /= 4) {
    for (int value = 1; value < 4; ++value) tree.add_child_at(call, place + value * digit);
  }
  return tree;
}

Tree Tree::in_order_binary(const Call& call) {
  Tree tree;
  int first = 0;
  int top = call.size - 1;
  const auto upper_first = [&] { return first + (top - first + 1) / 2; };
  while (top != call.rank) {
    tree.parent_ = top;
    const int middle = upper_first();
    if (call.rank < middle) {
      top = middle - 1;
    } else {
      first = middle;
      --top;
    }
  }
  if (upper_first() < top) tree.add_child(top - 1);
  if (first < top) tree.add_child(upper_first() - 1);
  return tree;
}

int binomial_subtree_size(const Call& call, int rank) {
  const int place = call.wrap(rank - call.root);
  const int lowest = place & -place;
  return place != 0 && lowest < call.size - place ? lowest : call.size - place;
}

}  // namespace lapse::interface::collectives
