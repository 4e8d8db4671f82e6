// What the target's network makes of a message that meets no other.
#include "lapse/recording/routes.hpp"

#include <fmt/format.h>

namespace lapse::recording {
namespace {

netsim::Bytes on_the_wire(const netsim::Description& network, std::uint64_t bytes) {
  if (network.model != netsim::Model::packet) return netsim::Bytes{bytes};
  const std::uint64_t packets = bytes == 0 ? 1 : (bytes - 1) / count(network.packet_size) + 1;
  return netsim::Bytes{bytes + packets * count(network.header_size)};
}

}  // namespace

Routes::Routes(const appsim::Target& target, std::size_t ranks)
    : network_(target.network),
      placement_(target.node, ranks, 1),
      fabric_(network_, placement_.partition().nodes()) {}

void Routes::add_to(Path& path, Label site, const Trip& trip, Time duration) const {
  const netsim::Ends ends = between(placement_.node_of(trip.from), placement_.node_of(trip.to));
  Time latency = network_.latency;
  Time transfer;
  if (ends.from == ends.to) {
    if (network_.shared_nodes) latency = network_.node_latency;
    transfer = (network_.shared_nodes ? network_.node_bandwidth : network_.bandwidth)
                   .time_for(netsim::Bytes{trip.bytes});
  } else {
    if (!trip.only_departs) latency += network_.hop_latency * fabric_.topology().hops(ends);
    transfer = narrower(fabric_.narrowest(ends), network_.interface_bandwidth)
                   .time_for(on_the_wire(network_, trip.bytes));
  }
  // The models give each of their few steps at least a tick.
  latency = std::min(std::max(latency, whoa::tick * 4), duration);
  transfer = std::min(transfer, duration - latency);
  path.add(Path::latency, site, latency);
  path.add(Path::bandwidth, site, transfer);
  path.add(Path::contention, site, duration - latency - transfer);
}

std::string Routes::name_of(netsim::Link queue) const {
  const netsim::Topology& topology = fabric_.topology();
  if (const netsim::Link links = topology.outline().links; queue >= links)
    return fmt::format("node {}'s way {}", (queue - links) / 2, (queue - links) % 2 == 0 ? "out" : "in");
  const std::optional<netsim::Ends> ends = topology.ends(queue);
  if (!ends || ends->from == ends->to) return topology.outline().summary;
  const auto name = [&](netsim::Vertex vertex) {
    return (vertex < topology.outline().nodes ? "node " : "") + topology.name(vertex);
  };
  return name(ends->from) + " → " + name(ends->to);
}

}  // namespace lapse::recording
