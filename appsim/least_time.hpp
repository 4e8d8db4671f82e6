// One time for each rank of a host, and the least of them, kept in a tournament tree.
#pragma once

#include <algorithm>
#include <vector>

#include "whoa/time.hpp"

namespace lapse::appsim {

class LeastTime {
 public:
  explicit LeastTime(std::size_t seats, whoa::Time initial = whoa::never)
      : leaves_(std::max<std::size_t>(seats, 1)), tree_(2 * leaves_, seats == 0 ? whoa::never : initial) {}

  whoa::Time least() const { return tree_[1]; }

  whoa::Time least_without(std::size_t seat) const {
    whoa::Time least = whoa::never;
    for (std::size_t at = leaves_ + seat; at > 1; at /= 2) least = std::min(least, tree_[at ^ 1]);
    return least;
  }

  void set(std::size_t seat, whoa::Time time) {
    for (std::size_t at = leaves_ + seat; tree_[at] != time; at /= 2) {
      tree_[at] = time;
      if (at == 1) break;
      time = std::min(time, tree_[at ^ 1]);
    }
  }

  // Shows `visit` each seat whose time is before `end`.
  template <class Visit>
  void each_before(whoa::Time end, Visit visit, std::size_t at = 1) const {
    if (tree_[at] >= end) return;
    if (at >= leaves_) return visit(at - leaves_);
    each_before(end, visit, 2 * at);
    each_before(end, visit, 2 * at + 1);
  }

 private:
  std::size_t leaves_;
  std::vector<whoa::Time> tree_;
};

}  // namespace lapse::appsim
