// A topology from a user's shared library, with every answer checked.
#include "netsim/plugin_instance.hpp"
#include "netsim/topologies/kinds.hpp"
#include "netsim/topologies/sizing.hpp"

namespace lapse::netsim {
namespace {

class CustomTopology final : public Topology {
 public:
  CustomTopology(const Description& description, Vertex nodes)
      : plugin_(description.topology.plugin, "network.topology.plugin", "lapse_topology") {
    lapse_size size{};
    functions_ = plugin_.create<lapse_topology_plugin>(description, nodes, size);
    plugin_.require(functions_.link_ends != nullptr, "link_ends");
    plugin_.require(functions_.next_link != nullptr, "next_link");
    const std::string summary = fmt::format("topology of {}", plugin_.file_name());
    require_room("plugin", summary, size.nodes, nodes);
    require_within_limits("plugin", summary, std::uint64_t{size.nodes} + size.switches, size.nodes,
                          size.links);
    set_outline({.summary = summary,
                 .attachment = Attachment::direct,
                 .nodes = size.nodes,
                 .vertices = size.nodes + size.switches,
                 .links = size.links});
    try_some_routes(nodes);
  }

  Step next(Ends trip, Vertex at) const override {
    if (at == trip.from) hops(trip);
    return checked_step(trip, at);
  }

  // The way on depends only on where a packet is, so a route that repeats a vertex never ends.
  std::uint32_t hops(Ends trip) const override {
    std::uint32_t hops = 0;
    for (Vertex at = trip.from; at != trip.to; at = checked_step(trip, at).to) {
      if (++hops < outline().vertices) continue;
      plugin_.refuse(fmt::format(
          "the route from node {} to node {} goes round in a circle; correct next_link", trip.from, trip.to));
    }
    return hops;
  }

  std::optional<Ends> ends(Link link) const override {
    const auto [from, to] = functions_.link_ends(plugin_.self(), link);
    if (std::max(from, to) >= outline().vertices) {
      plugin_.refuse(fmt::format("link {} joins vertices {} and {}, but there are only {}; correct link_ends",
                                 link, from, to, outline().vertices));
    }
    return Ends{from, to};
  }

  Vertex home(Link link) const override { return home_of_vertex(ends(link)->from, outline()); }

 private:
  Step checked_step(Ends trip, Vertex at) const {
    const Link link = functions_.next_link(plugin_.self(), trip.from, trip.to, at);
    const auto taken = link < outline().links ? ends(link) : std::nullopt;
    if (taken && taken->from == at) return {link, taken->to};
    plugin_.refuse(
        fmt::format("the route from node {} to node {} leaves vertex {} by link {}, which {}; "
                    "correct next_link",
                    trip.from, trip.to, at, link, taken ? "does not start there" : "does not exist"));
  }

  // Most faults then show before the program starts.
  void try_some_routes(Vertex nodes) const {
    const Vertex sample = std::min(nodes, 8U);
    for (Vertex from = 0; from < sample; ++from) {
      for (Vertex to = 0; to < sample; ++to) {
        hops({in_proportion(from, sample, nodes), in_proportion(to, sample, nodes)});
      }
    }
  }

  PluginInstance plugin_;
  lapse_topology_plugin functions_{};
};

}  // namespace

std::unique_ptr<Topology> make_custom_topology(const Description& description, Vertex nodes) {
  return std::make_unique<CustomTopology>(description, nodes);
}

}  // namespace lapse::netsim
