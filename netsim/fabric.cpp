// Finds the links that a description degrades.
#include "netsim/fabric.hpp"

#include <fmt/format.h>

#include <map>

#include "netsim/vertex_name.hpp"

namespace lapse::netsim {
namespace {

[[noreturn]] void refuse(const std::string& problem_and_cure) {
  throw BadDescription("network.degraded_links", problem_and_cure);
}

// One pass over all names spares every topology a parser of its own.
std::unordered_map<std::string, std::optional<Vertex>> find_vertices(const Topology& topology,
                                                                     const std::vector<DegradedLink>& links) {
  std::unordered_map<std::string, std::optional<Vertex>> vertices;
  for (const DegradedLink& link : links) {
    vertices.try_emplace(plain_name(link.from));
    vertices.try_emplace(plain_name(link.to));
  }
  for (Vertex vertex = 0; vertex < topology.outline().vertices; ++vertex) {
    const auto found = vertices.find(topology.name(vertex));
    if (found != vertices.end()) found->second = vertex;
  }
  return vertices;
}

std::string hint_at_neighbour(const Topology& topology, Vertex vertex) {
  for (Link link = 0; link < topology.outline().links; ++link) {
    const auto ends = topology.ends(link);
    if (!ends || ends->from != vertex) continue;
    return fmt::format(R"(, such as "{}" and "{}")", topology.name(vertex), topology.name(ends->to));
  }
  return "";
}

Ends either_way(Ends ends) { return {std::min(ends.from, ends.to), std::max(ends.from, ends.to)}; }

}  // namespace

Fabric::Fabric(const Description& description, std::size_t nodes)
    : topology_(make_topology(description, nodes)), bandwidth_(description.bandwidth) {
  if (!description.degraded_links.empty()) degrade(description.degraded_links);
}

Bandwidth Fabric::narrowest(Ends trip) const {
  if (uniform()) return bandwidth_;
  Bandwidth narrowest;
  topology_->walk(trip, [&](Step step) { narrowest = narrower(narrowest, bandwidth(step.link)); });
  return narrowest;
}

void Fabric::degrade(const std::vector<DegradedLink>& links) {
  const Outline& outline = topology_->outline();
  const auto vertices = find_vertices(*topology_, links);
  const auto vertex = [&](const std::string& name) {
    if (const auto found = vertices.at(plain_name(name))) return *found;
    refuse(fmt::format(R"(the {} has no vertex "{}"; its names run from "{}" to "{}")", outline.summary, name,
                       topology_->name(0), topology_->name(outline.vertices - 1)));
  };

  struct Wish {
    const DegradedLink* link;
    bool met = false;
  };
  std::map<Ends, Wish> wishes;
  for (const DegradedLink& link : links) {
    if (link.bandwidth.bytes_per_second == 0) {
      refuse(
          fmt::format(R"(the link between "{}" and "{}" needs a bandwidth above zero)", link.from, link.to));
    }
    if (!wishes.emplace(either_way({vertex(link.from), vertex(link.to)}), Wish{&link}).second) {
      refuse(
          fmt::format(R"(the link between "{}" and "{}" is listed twice; one entry covers both directions)",
                      link.from, link.to));
    }
  }
  for (Link link = 0; link < outline.links; ++link) {
    const auto ends = topology_->ends(link);
    const auto wish = ends ? wishes.find(either_way(*ends)) : wishes.end();
    if (wish == wishes.end()) continue;
    degraded_[link] = wish->second.link->bandwidth;
    wish->second.met = true;
  }
  for (const auto& [ends, wish] : wishes) {
    if (wish.met) continue;
    refuse(fmt::format(R"(the {} has no link between "{}" and "{}"; name two neighbours{})", outline.summary,
                       wish.link->from, wish.link->to, hint_at_neighbour(*topology_, ends.from)));
  }
}

}  // namespace lapse::netsim
