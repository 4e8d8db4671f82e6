// Picks the topology that a description names.
#include "netsim/topology.hpp"

#include <fmt/format.h>

#include "netsim/topologies/kinds.hpp"

namespace lapse::netsim {
namespace {

// Every topology's own routing is minimal, so only the other three can be out of place.
void check_routing(Routing routing, Shape kind) {
  const auto require = [](bool fits, const char* name, const char* topologies) {
    if (fits) return;
    throw BadDescription("network.routing",
                         fmt::format(R"({} routing needs {}; choose "minimal", which suits every topology)",
                                     name, topologies));
  };
  if (routing == Routing::dimension_order) {
    require(kind == Shape::ring || kind == Shape::mesh || kind == Shape::torus || kind == Shape::hypercube,
            "dimension-order", "a ring, mesh, torus or hypercube");
  } else if (routing == Routing::destination) {
    require(kind == Shape::fat_tree || kind == Shape::butterfly || kind == Shape::graph, "destination-based",
            "a fat tree, butterfly or graph");
  } else if (routing == Routing::valiant) {
    require(kind == Shape::dragonfly, "Valiant", "a dragonfly");
  }
}

}  // namespace

std::uint32_t Topology::hops(Ends trip) const {
  std::uint32_t hops = 0;
  walk(trip, [&](Step /*step*/) { ++hops; });
  return hops;
}

std::string Topology::switch_name(Vertex number) const { return fmt::format("switch{}", number); }

std::unique_ptr<Topology> make_topology(const Description& description, std::size_t nodes) {
  if (nodes == 0 || nodes > most_nodes) {
    throw BadDescription("network.topology",
                         fmt::format("a network has 1 to {} nodes, not {}; change the number of ranks, or "
                                     "node.ranks",
                                     most_nodes, nodes));
  }
  const TopologyDescription& topology = description.topology;
  check_routing(description.routing, topology.kind);
  const auto needed = static_cast<Vertex>(nodes);
  switch (topology.kind) {
    case Shape::star:
      return make_star(needed);
    case Shape::bus:
      return make_bus(needed);
    case Shape::ring:
    case Shape::mesh:
    case Shape::torus:
    case Shape::hypercube:
      return make_cube(topology, needed);
    case Shape::butterfly:
      return make_butterfly(topology, needed);
    case Shape::fat_tree:
      return make_fat_tree(topology, needed);
    case Shape::dragonfly:
      return make_dragonfly(description, needed);
    case Shape::graph:
      return make_graph(topology, needed);
    case Shape::custom:
      break;
  }
  return make_custom_topology(description, needed);
}

}  // namespace lapse::netsim
