// Short ways to describe networks in tests.
#pragma once

#include <initializer_list>

#include "netsim/build.hpp"

namespace lapse::test {

using netsim::Description;
using netsim::Model;
using netsim::Shape;
using netsim::TopologyDescription;

// A byte takes a nanosecond.
inline Description network_of(TopologyDescription topology, Model model = Model::packet) {
  return {.model = model,
          .latency = whoa::microseconds(1),
          .hop_latency = whoa::nanoseconds(100),
          .bandwidth = {1'000'000'000},
          .topology = std::move(topology)};
}

inline TopologyDescription fat_tree(std::uint32_t radix, std::uint32_t levels, std::uint32_t taper = 1) {
  return {.kind = Shape::fat_tree, .radix = radix, .levels = levels, .taper = taper};
}

inline TopologyDescription dragonfly(std::uint32_t groups, std::uint32_t switches, std::uint32_t nodes,
                                     std::uint32_t globals) {
  return {.kind = Shape::dragonfly,
          .groups = groups,
          .switches_per_group = switches,
          .nodes_per_switch = nodes,
          .global_links_per_switch = globals};
}

inline TopologyDescription graph(std::initializer_list<std::pair<std::string, std::string>> links) {
  return {.kind = Shape::graph, .links = links};
}

// "key: message" if the description is refused, and otherwise what was built.
inline std::string verdict(const Description& description, std::size_t nodes) {
  try {
    return netsim::check(description, nodes);
  } catch (const netsim::BadDescription& bad) {
    return bad.key() + ": " + bad.what();
  }
}

}  // namespace lapse::test
