// Unknowns tied together by their differences: a union-find that keeps each one's distance to its root.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace lapse::pass {

// All arithmetic is modulo 2^64, like the counter's.
class Offsets {
 public:
  explicit Offsets(std::size_t unknowns) {
    for (std::size_t unknown = 0; unknown < unknowns; ++unknown) nodes_.push_back({.parent = unknown});
  }

  // Makes value(to) equal value(from) + difference, unless earlier ties already relate the two.
  void tie(std::size_t from, std::size_t to, std::uint64_t difference) {
    auto [from_root, from_value] = find(from);
    auto [to_root, to_value] = find(to);
    if (from_root == to_root) return;
    std::uint64_t distance = from_value + difference - to_value;
    if (nodes_[from_root].size < nodes_[to_root].size) {
      std::swap(from_root, to_root);
      distance = -distance;
    }
    nodes_[to_root].parent = from_root;
    nodes_[to_root].distance = distance;
    nodes_[from_root].size += nodes_[to_root].size;
  }

  // A later tie may change values, but never the difference between two that are already related.
  std::uint64_t value(std::size_t unknown) const { return find(unknown).second; }

 private:
  struct Node {
    std::size_t parent = 0;
    std::uint64_t distance = 0;
    std::size_t size = 1;
  };

  std::pair<std::size_t, std::uint64_t> find(std::size_t unknown) const {
    std::uint64_t distance = 0;
    for (; nodes_[unknown].parent != unknown; unknown = nodes_[unknown].parent) {
      distance += nodes_[unknown].distance;
    }
    return {unknown, distance};
  }

  std::vector<Node> nodes_;
};

}  // namespace lapse::pass
