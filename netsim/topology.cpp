// Picks the topology that a description names.
#include "netsim/topology.hpp"

#include <fmt/format.h>

#include "netsim/topologies/kinds.hpp"

namespace lapse::netsim {

std::uint32_t Topology::hops(Ends trip) const {
  std::uint32_t hops = 0;
  walk(trip, [&](Step /*step*/) { ++hops; });
  return hops;
}

std::unique_ptr<Topology> make_topology(const Description& description, std::size_t nodes) {
  if (description.topology.kind != Shape::star) {
    throw BadDescription("network.topology.kind", "only the star is available");
  }
  return make_star(static_cast<Vertex>(nodes));
}

}  // namespace lapse::netsim
