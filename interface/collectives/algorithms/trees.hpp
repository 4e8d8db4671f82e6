// The trees that rooted collectives follow, each as one rank sees it.
#pragma once

#include <array>
#include <span>

#include "interface/collectives/call.hpp"

namespace lapse::interface::collectives {

class Tree {
 public:
  static Tree chain(const Call& call);
  // Places 1 and 2 hang from the root, 3 and 5 from 1, 4 and 6 from 2: odd places are all on the left.
  static Tree binary(const Call& call);
  // A place's parent is that place without its highest bit.
  static Tree binomial(const Call& call);
  // A place's parent is that place without its lowest bit, so a subtree is a run of places.
  static Tree in_order_binomial(const Call& call);
  // The same in base 4, with the largest subtrees first.
  static Tree four_nomial(const Call& call);
  // Rooted at the last rank. A subtree is a run of ranks that ends in its root, and the higher comes first.
  static Tree in_order_binary(const Call& call);

  bool is_root() const { return parent_ < 0; }
  int parent() const { return parent_; }
  std::span<const int> children() const { return {children_.data(), child_count_}; }
  void reverse_children();

 private:
  void add_child(int rank) { children_[child_count_++] = rank; }
  void add_child_at(const Call& call, std::int64_t place);

  int parent_ = -1;
  unsigned child_count_ = 0;
  std::array<int, 48> children_;  // three for each of an int's digits in base 4
};

// How many ranks the in-order binomial tree has at and below `rank`.
int binomial_subtree_size(const Call& call, int rank);

}  // namespace lapse::interface::collectives
