// Every route of small instances of every topology.
#include <catch2/catch.hpp>
#include <map>
#include <random>
#include <set>

#include "netsim/topology.hpp"
#include "test/netsim/shapes.hpp"

namespace lapse::test {
namespace {

using netsim::Ends;
using netsim::Link;
using netsim::Step;
using netsim::Topology;
using netsim::Vertex;
using Route = std::vector<Step>;

// Follows a route, and checks it against the links and against what the outline promises the models.
Route valid_route(const Topology& topology, Ends trip) {
  const netsim::Outline& outline = topology.outline();
  Route route;
  bool valid = true;
  for (Vertex at = trip.from; valid && at != trip.to; at = route.back().to) {
    const Step step = topology.next(trip, at);
    valid = step.link < outline.links && topology.ends(step.link) == Ends{at, step.to} &&
            topology.home(step.link) < outline.nodes && route.size() < outline.vertices;
    if (has_own_links(outline.attachment)) valid = valid && (step.to >= outline.nodes || step.to == trip.to);
    route.push_back(step);
  }
  valid = valid && route.size() == topology.hops(trip) && route.size() >= outline.least_hops;
  if (outline.attachment == netsim::Attachment::direct)
    valid = valid && topology.home(route[0].link) == trip.from;
  if (outline.attachment == netsim::Attachment::star) valid = valid && route.size() == 2;
  if (!valid) FAIL(outline.summary << ": bad route from " << trip.from << " to " << trip.to);
  return route;
}

template <class Check>
void for_every_route(const Description& description, Vertex nodes, Check check) {
  const auto topology = netsim::make_topology(description, nodes);
  for (Vertex from = 0; from < nodes; ++from) {
    for (Vertex to = 0; to < nodes; ++to) {
      if (from == to || check(*topology, Ends{from, to}, valid_route(*topology, {from, to}))) continue;
      FAIL(topology->outline().summary << ": unexpected route from " << from << " to " << to);
    }
  }
  SUCCEED();
}

template <class Length>
void check_lengths(const TopologyDescription& shape, Vertex nodes, Length length) {
  for_every_route(network_of(shape), nodes, [&](const Topology& /*topology*/, Ends trip, const Route& route) {
    return route.size() == length(trip.from, trip.to);
  });
}

// By Floyd and Warshall, from the links alone.
void check_shortest(const TopologyDescription& shape, Vertex nodes) {
  const auto topology = netsim::make_topology(network_of(shape), nodes);
  const Vertex vertices = topology->outline().vertices;
  std::vector distance(vertices, std::vector<std::size_t>(vertices, vertices));
  for (Link link = 0; link < topology->outline().links; ++link) {
    if (const auto ends = topology->ends(link)) distance[ends->from][ends->to] = 1;
  }
  for (Vertex via = 0; via < vertices; ++via) {
    for (auto& row : distance) {
      for (Vertex to = 0; to < vertices; ++to) row[to] = std::min(row[to], row[via] + distance[via][to]);
    }
  }
  check_lengths(shape, nodes, [&](Vertex from, Vertex to) { return distance[from][to]; });
}

std::vector<std::string> names_along(const Description& description, Vertex nodes, Ends trip) {
  const auto topology = netsim::make_topology(description, nodes);
  std::vector<std::string> names;
  for (const Step step : valid_route(*topology, trip)) names.push_back(topology->name(step.to));
  return names;
}

// The most flows on one link when every node sends to the one `shift` further on.
int congestion(const TopologyDescription& shape, Vertex nodes, Vertex shift) {
  const auto topology = netsim::make_topology(network_of(shape), nodes);
  std::map<Link, int> flows;
  int most = 0;
  for (Vertex node = 0; node < nodes; ++node) {
    topology->walk({node, (node + shift) % nodes},
                   [&](Step step) { most = std::max(most, ++flows[step.link]); });
  }
  return most;
}

TEST_CASE("a star's routes have two links, and a bus's the same one") {
  check_lengths({.kind = Shape::star}, 7, [](Vertex, Vertex) { return 2U; });
  const auto bus = netsim::make_topology(network_of({.kind = Shape::bus}), 5);
  for (Vertex from = 0; from < 5; ++from) {
    for (Vertex to = 0; to < 5; ++to) {
      if (from != to) CHECK((bus->hops({from, to}) == 1 && bus->next({from, to}, from).link == 0));
    }
  }
}

TEST_CASE("a cube's routes are as long as its coordinates differ") {
  using Sides = std::vector<std::uint32_t>;
  const auto sides =
      GENERATE(Sides{2}, Sides{7}, Sides{8}, Sides{4, 5}, Sides{3, 1, 2, 4}, Sides{2, 2, 2, 2});
  const auto [kind, one_way] =
      GENERATE(std::pair{Shape::mesh, false}, std::pair{Shape::torus, false}, std::pair{Shape::torus, true});
  const TopologyDescription shape{.kind = kind, .dims = sides, .one_way = one_way};
  Vertex nodes = 1;
  for (const std::uint32_t side : sides) nodes *= side;
  check_lengths(shape, nodes, [&](Vertex from, Vertex to) {
    std::size_t length = 0;
    for (auto side = sides.rbegin(); side != sides.rend(); from /= *side, to /= *side, ++side) {
      const Vertex a = from % *side;
      const Vertex b = to % *side;
      const Vertex up = (b + *side - a) % *side;
      if (shape.kind == Shape::mesh) length += std::max(a, b) - std::min(a, b);
      if (shape.kind == Shape::torus) length += shape.one_way ? up : std::min(up, *side - up);
    }
    return length;
  });
  check_shortest(shape, nodes);
}

TEST_CASE("rings and hypercubes are cubes, and the first dimension is crossed first") {
  check_lengths({.kind = Shape::ring, .one_way = true}, 9,
                [](Vertex from, Vertex to) { return (to + 9 - from) % 9; });
  check_lengths({.kind = Shape::hypercube}, 27,
                [](Vertex from, Vertex to) { return static_cast<std::size_t>(std::popcount(from ^ to)); });
  CHECK(names_along(network_of({.kind = Shape::mesh, .dims = {3, 4}}), 12, {0, 10}) ==
        std::vector<std::string>{"4", "8", "9", "10"});
  CHECK(congestion({.kind = Shape::ring}, 8, 4) == 2);
}

TEST_CASE("a butterfly's routes cross every stage, and shifts do not collide") {
  const std::uint32_t radix = GENERATE(2, 3, 4);
  const std::uint32_t stages = GENERATE(1, 2, 3);
  const TopologyDescription shape{.kind = Shape::butterfly, .radix = radix, .levels = stages};
  const auto nodes = static_cast<Vertex>(std::pow(radix, stages));
  check_lengths(shape, nodes, [&](Vertex, Vertex) { return stages + 1; });
  for (Vertex shift = 1; shift < nodes; ++shift) REQUIRE(congestion(shape, nodes, shift) == 1);
}

TEST_CASE("a fat tree's routes turn at the lowest common level") {
  struct Case {
    TopologyDescription shape;
    std::vector<Vertex> subtrees;  // nodes under each level
  };
  const auto tree =
      GENERATE(Case{fat_tree(5, 1), {5}}, Case{fat_tree(4, 2), {2, 8}}, Case{fat_tree(4, 3), {2, 4, 16}},
               Case{fat_tree(4, 4), {2, 4, 8, 32}}, Case{fat_tree(6, 3, 2), {4, 12, 72}},
               Case{fat_tree(7, 2, 2), {4, 28}}, Case{fat_tree(6, 0), {3, 9, 20}});
  const Vertex nodes = tree.subtrees.back();
  check_lengths(tree.shape, nodes, [&](Vertex from, Vertex to) {
    return 2U +
           2 * std::ranges::count_if(tree.subtrees, [&](Vertex size) { return from / size != to / size; }) +
           0UL;
  });
  check_shortest(tree.shape, nodes);

  const auto topology = netsim::make_topology(network_of(tree.shape), nodes);
  std::map<Vertex, std::uint32_t> ports;
  for (Link link = 0; link < topology->outline().links; ++link) {
    REQUIRE(++ports[topology->ends(link)->from] <= tree.shape.radix);
  }
}

TEST_CASE("shifts do not collide in a fat tree, beyond its taper") {
  for (Vertex shift = 1; shift < 54; ++shift) {
    REQUIRE(congestion(fat_tree(6, 3), 54, shift) == 1);
    REQUIRE(congestion(fat_tree(6, 3, 2), 72, shift) <= 2);
  }
}

TEST_CASE("a dragonfly's routes take one global link, or two by way of a third group") {
  const auto shape =
      GENERATE(dragonfly(1, 3, 2, 1), dragonfly(2, 3, 2, 2), dragonfly(9, 4, 2, 2), dragonfly(4, 4, 1, 2),
               dragonfly(5, 1, 2, 4), dragonfly(3, 5, 1, 1), dragonfly(3, 2, 3, 5));
  Description description = network_of(shape);
  description.routing = GENERATE(netsim::Routing::minimal, netsim::Routing::valiant);
  const Vertex nodes = shape.groups * shape.switches_per_group * shape.nodes_per_switch;
  const auto group_of = [&](Vertex hub) { return (hub - nodes) / shape.switches_per_group; };

  const auto topology = netsim::make_topology(description, nodes);
  std::multiset<Ends> links;
  std::set<std::pair<Vertex, Vertex>> gateways;  // a switch, and a group that it has a link to
  for (Link link = 0; link < topology->outline().links; ++link) {
    const auto ends = topology->ends(link);
    if (!ends || std::min(ends->from, ends->to) < nodes) continue;
    links.insert(*ends);
    gateways.emplace(ends->from, group_of(ends->to));
  }
  for (const Ends link : links) REQUIRE(links.count(link) == links.count({link.to, link.from}));

  const std::size_t crossings = description.routing == netsim::Routing::valiant && shape.groups > 2 ? 2 : 1;
  for_every_route(description, nodes, [&](const Topology& /*topology*/, Ends trip, const Route& route) {
    const Vertex last = nodes + trip.to / shape.nodes_per_switch;
    std::vector<Vertex> entered{route.front().to};  // the first switch in each group
    for (std::size_t hop = 1; hop + 1 < route.size(); ++hop) {
      if (group_of(route[hop].to) != group_of(entered.back())) entered.push_back(route[hop].to);
    }
    std::size_t length = 2 + (entered.back() == last ? 0 : 1);
    for (std::size_t leg = 1; leg < entered.size(); ++leg) {
      length += gateways.contains({entered[leg - 1], group_of(entered[leg])}) ? 1 : 2;
    }
    return route.size() == length &&
           entered.size() == (group_of(entered[0]) == group_of(last) ? 1 : 1 + crossings);
  });
}

TEST_CASE("Valiant routes use every third group, as the seed says") {
  Description description = network_of(dragonfly(5, 1, 8, 4));
  description.routing = netsim::Routing::valiant;
  const auto detours = [&](std::uint64_t seed) {
    description.seed = seed;
    std::vector<std::string> switches;
    switches.reserve(64);
    for (Vertex pair = 0; pair < 64; ++pair)
      switches.push_back(names_along(description, 40, {pair / 8, 16 + pair % 8})[1]);
    return switches;
  };
  const auto first = detours(1);
  CHECK(std::set(first.begin(), first.end()) == std::set<std::string>{"switch1.0", "switch3.0", "switch4.0"});
  CHECK(first == detours(1));
  CHECK(first != detours(2));
}

TEST_CASE("a graph's routes are shortest") {
  std::mt19937_64 random(GENERATE(range(0, 20)));
  const Vertex nodes = 2 + random() % 8;
  const std::uint64_t vertices = nodes + random() % 6;
  const auto name = [&](std::uint64_t vertex) {
    return (vertex <= nodes ? "" : "s") + std::to_string(vertex);
  };
  TopologyDescription shape{.kind = Shape::graph};
  for (std::uint64_t vertex = 0; vertex + 1 < vertices; ++vertex) {
    do {
      shape.links.emplace_back(name(vertex), name(vertex + 1 + random() % (vertices - vertex - 1)));
    } while (random() % 3 == 0);
  }
  check_shortest(shape, nodes);
}

TEST_CASE("a graph spreads receivers over equal ways") {
  const auto shape = graph({{"0", "a"}, {"1", "A"}, {"02", "b"}, {"3", "b"}, {"a", "b"}, {"a", "b"}});
  CHECK(congestion(shape, 4, 2) == 1);
}

TEST_CASE("switches have the names that the manual gives") {
  using Names = std::vector<std::string>;
  CHECK(names_along(network_of(fat_tree(4, 2)), 8, {0, 7}) ==
        Names{"switch1.0", "switch2.1", "switch1.3", "7"});
  CHECK(names_along(network_of({.kind = Shape::butterfly, .radix = 2}), 4, {1, 0}) ==
        Names{"switch1.1", "switch2.0", "0"});
  CHECK(names_along(network_of(graph({{"0", "2"}, {"2", "Hub"}, {"hub", "1"}})), 2, {0, 1}) ==
        Names{"2", "hub", "1"});
}

TEST_CASE("routes hold on a million nodes") {
  const Shape kind = GENERATE(Shape::star, Shape::mesh, Shape::torus, Shape::hypercube, Shape::butterfly,
                              Shape::fat_tree, Shape::dragonfly);
  constexpr Vertex nodes = 1U << 20U;
  const auto topology = netsim::make_topology(network_of({.kind = kind}), nodes);
  CHECK(topology->outline().links <= 20 * nodes);
  for (Vertex from = 1; from < nodes; from *= 3) valid_route(*topology, {from, nodes - from});
}

}  // namespace
}  // namespace lapse::test
