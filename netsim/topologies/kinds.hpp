// The kinds of topology. Each is built with room for at least `nodes`, or throws BadDescription.
#pragma once

#include "netsim/topology.hpp"

namespace lapse::netsim {

std::unique_ptr<Topology> make_star(Vertex nodes);
std::unique_ptr<Topology> make_bus(Vertex nodes);
std::unique_ptr<Topology> make_cube(const TopologyDescription& description, Vertex nodes);
std::unique_ptr<Topology> make_butterfly(const TopologyDescription& description, Vertex nodes);
std::unique_ptr<Topology> make_fat_tree(const TopologyDescription& description, Vertex nodes);
std::unique_ptr<Topology> make_dragonfly(const Description& description, Vertex nodes);
std::unique_ptr<Topology> make_graph(const TopologyDescription& description, Vertex nodes);
std::unique_ptr<Topology> make_custom_topology(const Description& description, Vertex nodes);

}  // namespace lapse::netsim
