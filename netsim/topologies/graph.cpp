// A graph listed in the machine file, with shortest routes.
#include <limits>
#include <unordered_map>

#include "netsim/topologies/kinds.hpp"
#include "netsim/topologies/sizing.hpp"
#include "netsim/vertex_name.hpp"

namespace lapse::netsim {
namespace {

// Next hops take two bytes for each vertex and receiver: at most 512 MiB.
constexpr std::size_t most_vertices = 16384;
constexpr std::size_t most_cables = 65535;
constexpr std::uint32_t unreached = std::numeric_limits<std::uint32_t>::max();

void require_small(std::size_t vertices, std::size_t cables) {
  if (vertices <= most_vertices && cables <= most_cables) return;
  refuse_topology("links",
                  fmt::format("a graph may have {} vertices and {} links; for more, choose a built-in "
                              "topology or write a plugin",
                              most_vertices, most_cables));
}

class Graph final : public Topology {
 public:
  Graph(const TopologyDescription& description, Vertex nodes) {
    require_small(nodes, description.links.size());
    read(description, nodes);
    require_connected(nodes);
    ports_to_.resize(nodes);
    const Attachment attachment = find_attachment(nodes);
    set_outline(
        {.summary = fmt::format("graph of {} vertices and {} links", names_.size(), links_.size() / 2),
         .attachment = attachment,
         .nodes = nodes,
         .vertices = static_cast<Vertex>(names_.size()),
         .links = static_cast<Link>(links_.size()),
         .least_hops = has_own_links(attachment) ? 2U : 1U});
  }

  Step next(Ends trip, Vertex at) const override {
    std::vector<std::uint16_t>& ports = ports_to_[trip.to];
    if (ports.empty()) ports = choose_ports(trip.to);
    return ways_[at][ports[at]];
  }

  std::optional<Ends> ends(Link link) const override { return links_[link]; }

  Vertex home(Link link) const override { return home_of_vertex(links_[link].from, outline()); }

  std::string switch_name(Vertex number) const override { return names_[outline().nodes + number]; }

 private:
  // Nodes that the run does not use count as switches.
  void read(const TopologyDescription& description, Vertex nodes) {
    std::unordered_map<std::string, Vertex> numbers;
    const auto vertex = [&](const std::string& name) {
      const auto [place, is_new] = numbers.try_emplace(plain_name(name), static_cast<Vertex>(names_.size()));
      if (is_new) {
        names_.push_back(place->first);
        ways_.emplace_back();
      }
      return place->second;
    };
    const auto add = [&](Vertex from, Vertex to) {
      ways_[from].push_back({static_cast<Link>(links_.size()), to});
      links_.push_back({from, to});
    };
    for (Vertex node = 0; node < nodes; ++node) vertex(std::to_string(node));
    for (const auto& [one_name, other_name] : description.links) {
      const Vertex one = vertex(one_name);
      const Vertex other = vertex(other_name);
      if (one == other)
        refuse_topology("links", fmt::format(R"("{}" is linked to itself; remove that link)", one_name));
      add(one, other);
      add(other, one);
    }
    require_small(names_.size(), description.links.size());
  }

  void require_connected(Vertex nodes) const {
    const std::vector<std::uint32_t> distances = distances_to(0);
    for (Vertex node = 0; node < nodes; ++node) {
      if (ways_[node].empty()) {
        refuse_topology("links",
                        fmt::format("node {} has no link, and the run needs nodes 0 to {}; add one, or "
                                    "use fewer nodes",
                                    node, nodes - 1));
      }
      if (distances[node] == unreached) {
        refuse_topology(
            "links", fmt::format("the graph is not connected; add links that join node {} to node 0", node));
      }
    }
  }

  Attachment find_attachment(Vertex nodes) const {
    bool one_switch = true;
    for (Vertex node = 0; node < nodes; ++node) {
      if (ways_[node].size() != 1 || ways_[node].front().to < nodes) return Attachment::direct;
      one_switch = one_switch && ways_[node].front().to == ways_[0].front().to;
    }
    return one_switch ? Attachment::star : Attachment::switched;
  }

  std::vector<std::uint32_t> distances_to(Vertex receiver) const {
    std::vector<std::uint32_t> distances(ways_.size(), unreached);
    std::vector<Vertex> reached{receiver};
    distances[receiver] = 0;
    for (std::size_t done = 0; done < reached.size(); ++done) {
      const Vertex vertex = reached[done];
      for (const Step& way : ways_[vertex]) {
        if (distances[way.to] != unreached) continue;
        distances[way.to] = distances[vertex] + 1;
        reached.push_back(way.to);
      }
    }
    return distances;
  }

  std::vector<std::uint16_t> choose_ports(Vertex receiver) const {
    const std::vector<std::uint32_t> distances = distances_to(receiver);
    std::vector<std::uint16_t> ports(ways_.size());
    std::vector<std::uint16_t> best;
    for (std::size_t vertex = 0; vertex < ways_.size(); ++vertex) {
      best.clear();
      for (std::size_t port = 0; port < ways_[vertex].size(); ++port) {
        if (distances[ways_[vertex][port].to] < distances[vertex])
          best.push_back(static_cast<std::uint16_t>(port));
      }
      if (best.empty()) continue;
      // Receivers take the equal ways in turn. The distance keeps successive choices from being the same.
      ports[vertex] = best[(receiver + receiver / best.size() * distances[vertex]) % best.size()];
    }
    return ports;
  }

  std::vector<std::string> names_;
  std::vector<Ends> links_;
  std::vector<std::vector<Step>> ways_;  // by vertex and port
  // By receiver and vertex, filled in when a receiver is first sent to.
  mutable std::vector<std::vector<std::uint16_t>> ports_to_;
};

}  // namespace

std::unique_ptr<Topology> make_graph(const TopologyDescription& description, Vertex nodes) {
  return std::make_unique<Graph>(description, nodes);
}

}  // namespace lapse::netsim
