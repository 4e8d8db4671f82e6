// Automatic sizes, refusals and plugins.
#include <catch2/catch.hpp>
#include <random>

#include "netsim/topology.hpp"
#include "test/netsim/shapes.hpp"
#include "test/netsim/traffic.hpp"

namespace lapse::test {
namespace {

using Catch::Contains;
using Catch::StartsWith;

std::string built(const TopologyDescription& shape, std::size_t nodes) {
  const std::string words = verdict(network_of(shape), nodes);
  return words.starts_with("packet model, ") ? words.substr(words.find(", ") + 2) : words;
}

netsim::Plugin plugin(const std::string& name, const char* parameter = "unused", double value = 0) {
  return {LAPSE_PLUGIN_DIR "/" + name + ".so", {{parameter, value}}};
}

Description with_model(netsim::Plugin library) {
  Description description = network_of({.kind = Shape::ring}, Model::custom);
  description.plugin = std::move(library);
  return description;
}

TEST_CASE("topologies size themselves") {
  CHECK(built({.kind = Shape::ring}, 5) == "5-node ring");
  CHECK(built({.kind = Shape::torus}, 64) == "8 x 8 torus");
  CHECK(built({.kind = Shape::torus}, 32) == "8 x 4 torus");
  CHECK(built({.kind = Shape::mesh}, 29) == "6 x 5 mesh");
  CHECK(built({.kind = Shape::torus, .dimensions = 5}, 512) == "4 x 4 x 4 x 4 x 2 torus");
  CHECK(built({.kind = Shape::torus, .dims = {0, 4, 0}}, 48) == "4 x 4 x 3 torus");
  CHECK(built({.kind = Shape::hypercube}, 33) == "6-dimensional hypercube");
  CHECK(built({.kind = Shape::butterfly}, 17) == "3-stage butterfly of radix 4");
  CHECK(built({.kind = Shape::butterfly, .levels = 2}, 17) == "2-stage butterfly of radix 5");
  CHECK(built(fat_tree(0, 0), 32) == "1-level fat tree of 32-port switches");
  CHECK(built(fat_tree(36, 0), 648) == "2-level fat tree of 36-port switches");
  CHECK(built(fat_tree(36, 0), 649) == "3-level fat tree of 36-port switches");
  CHECK(built(fat_tree(0, 2, 2), 24) == "2-level fat tree of 6-port switches tapered 2:1");
  CHECK(built(dragonfly(0, 0, 0, 0), 72) == "9 x 4 x 2 dragonfly");
  CHECK(built(dragonfly(0, 32, 16, 0), 2000) == "4 x 32 x 16 dragonfly");
}

TEST_CASE("a topology left to size itself fits any number of nodes") {
  const Shape kind = GENERATE(Shape::star, Shape::bus, Shape::ring, Shape::mesh, Shape::torus,
                              Shape::hypercube, Shape::butterfly, Shape::fat_tree, Shape::dragonfly);
  for (std::size_t nodes = 1; nodes < 5'000'000; nodes += 1 + nodes / 5) {
    const std::size_t room = netsim::make_topology(network_of({.kind = kind}), nodes)->outline().nodes;
    REQUIRE((room >= nodes && room <= 4 * nodes));
  }
}

TEST_CASE("topologies that are too small, too large or not connected are refused") {
  CHECK_THAT(built({.kind = Shape::torus, .dims = {4, 4}}, 17),
             StartsWith("network.topology.dims: the 4 x 4 torus has room for 16 of the 17 nodes"));
  CHECK_THAT(built({.kind = Shape::hypercube, .dimensions = 3}, 9), Contains("room for 8"));
  CHECK_THAT(built({.kind = Shape::butterfly, .radix = 2, .levels = 2}, 5), Contains("room for 4"));
  CHECK_THAT(built(fat_tree(4, 3), 17), Contains("room for 16"));
  CHECK_THAT(built(fat_tree(4, 2, 4), 2), Contains("at least 5 ports"));
  CHECK_THAT(built(dragonfly(0, 2, 2, 1), 13), Contains("room for 12"));
  CHECK_THAT(built(dragonfly(6, 2, 1, 2), 4), Contains("needs 3 global links"));
  CHECK_THAT(built({.kind = Shape::torus, .dims = {65536, 65536, 65536, 65536}}, 4),
             Contains("past the limit"));
  CHECK_THAT(built({.kind = Shape::hypercube, .dimensions = 64}, 4), Contains("at most 24"));
  CHECK_THAT(built({.kind = Shape::star}, 1U << 30U), Contains("1 to 16777216 nodes"));
  CHECK_THAT(built({.kind = Shape::ring, .dims = {2, 2}}, 4), Contains("one dimension"));
  CHECK_THAT(built({.kind = Shape::mesh, .one_way = true}, 4), StartsWith("network.topology.one_way"));
  CHECK_THAT(built(graph({{"0", "a"}, {"1", "b"}}), 2), Contains("not connected"));
  CHECK_THAT(built(graph({{"0", "a"}, {"2", "a"}}), 2), Contains("node 1 has no link"));
  CHECK_THAT(built(graph({{"0", "00"}}), 1), Contains("linked to itself"));
  CHECK_THAT(built(graph({{"0", "1"}}), 20000), Contains("16384 vertices"));
}

TEST_CASE("any sizes give a working topology or a refusal") {
  std::mt19937_64 random(1);
  const auto size = [&] {
    constexpr std::array<std::uint32_t, 12> sizes{0, 0, 0, 1, 2, 3, 5, 24, 300, 65536, 1U << 31U, ~0U};
    return sizes[random() % sizes.size()];
  };
  int accepted = 0;
  for (int round = 0; round < 3000; ++round) {
    TopologyDescription shape{static_cast<Shape>(random() % 9),
                              {},
                              size(),
                              random() % 8 == 0,
                              size(),
                              size(),
                              size(),
                              size(),
                              size(),
                              size(),
                              size()};
    while (random() % 2 == 0) shape.dims.push_back(size());
    const netsim::Vertex nodes = 2 + random() % 200;
    std::unique_ptr<netsim::Topology> topology;
    try {
      topology = netsim::make_topology(network_of(shape), nodes);
    } catch (const netsim::BadDescription&) {
      continue;
    }
    ++accepted;
    if (topology->hops({nodes - 1, 0}) > 1000) continue;
    netsim::Ends last{};
    topology->walk({nodes - 1, 0}, [&](netsim::Step step) { last = topology->ends(step.link).value(); });
    if (shape.kind != Shape::bus) REQUIRE(last.to == 0);
  }
  CHECK(accepted > 1000);
}

TEST_CASE("bad quantities, routings and degraded links are refused") {
  Description description = network_of({.kind = Shape::ring});
  const auto expect = [&](const char* start) { CHECK_THAT(verdict(description, 6), StartsWith(start)); };
  SECTION("load") {
    description.load = 1;
    expect("network.load");
  }
  SECTION("packet size") {
    description.packet_size = {};
    expect("network.packet_size");
  }
  SECTION("latency") {
    description.hop_latency = whoa::Time{-1};
    expect("network.hop_latency");
  }
  SECTION("routing") {
    description.routing = GENERATE(netsim::Routing::valiant, netsim::Routing::destination);
    expect("network.routing");
  }
  SECTION("degraded links") {
    description.degraded_links = {{"0", "hub", {5}}};
    expect(R"(network.degraded_links: the 6-node ring has no vertex "hub")");
    description.degraded_links = {{"0", "2", {5}}};
    expect(R"(network.degraded_links: the 6-node ring has no link between "0" and "2")");
    description.degraded_links = {{"0", "1", {5}}, {"1", "0", {6}}};
    expect(R"(network.degraded_links: the link between "1" and "0" is listed twice)");
  }
}

TEST_CASE("the example topology carries packets") {
  Traffic traffic;
  add_message(traffic, 0, 2, 1000);
  add_message(traffic, 1, 3, 1000);
  const std::size_t hosts = GENERATE(1, 3);
  const auto arrivals = [&](double trunks) {
    const auto network = network_of({.kind = Shape::custom, .plugin = plugin("dumbbell", "trunks", trunks)});
    return simulate(network, 4, traffic, hosts).arrivals;
  };
  CHECK(arrivals(2) == std::vector<std::int64_t>{2'300'000, 2'300'000});
  CHECK(arrivals(1) == std::vector<std::int64_t>{2'300'000, 3'300'000});
}

TEST_CASE("the example model times messages, which stay in order") {
  Traffic traffic;
  add_message(traffic, 0, 3, 1000);
  add_message(traffic, 0, 3, 0);
  const Timings timings = simulate(with_model(plugin("store_and_forward")), 8, traffic, GENERATE(1, 4));
  CHECK(timings.arrivals == std::vector<std::int64_t>{4'300'000, 4'300'000});
  CHECK(timings.departures == std::vector<std::int64_t>{2'000'000, 1'000'000});
}

TEST_CASE("a faulty plugin is named, with its fault") {
  const auto topology = [](netsim::Plugin library) {
    return built({.kind = Shape::custom, .plugin = std::move(library)}, 4);
  };
  CHECK_THAT(topology({}), StartsWith("network.topology.plugin: missing"));
  CHECK_THAT(topology(plugin("absent")), Contains("cannot load") && Contains("absent.so"));
  CHECK_THAT(topology(plugin("store_and_forward")), Contains("does not define lapse_topology"));
  CHECK_THAT(topology(plugin("outdated")), Contains("has version 0, not 1"));
  CHECK_THAT(topology(plugin("dumbbell", "trunks", 0)), Contains("dumbbell.so: trunks must be"));
  CHECK_THAT(topology(plugin("faulty")), StartsWith("topology of faulty.so"));
  CHECK_THAT(topology(plugin("faulty", "nodes", 3)), Contains("room for 3"));
  CHECK_THAT(topology(plugin("faulty", "skip", 1)), Contains("does not start there"));
  CHECK_THAT(topology(plugin("faulty", "skip", 9)), Contains("does not exist"));
  CHECK_THAT(topology(plugin("faulty", "wrap", 3)), Contains("circle"));
  CHECK_THAT(topology(plugin("faulty", "wrap", 5)), Contains("there are only 4"));

  CHECK_THAT(verdict(with_model(plugin("dumbbell")), 4),
             StartsWith("network.plugin") && Contains("lapse_model"));
  CHECK_THAT(verdict(with_model(plugin("outdated")), 4), Contains("its create is NULL"));
  CHECK_THAT(verdict(with_model(plugin("faulty", "least", -1)), 4), Contains("not negative"));
  Traffic traffic;
  add_message(traffic, 0, 1, 8);
  CHECK_THROWS_WITH(simulate(with_model(plugin("faulty", "least", 9)), 4, traffic),
                    Contains("arrive after 8 ps, below its least delay of 9 ps"));
}

}  // namespace
}  // namespace lapse::test
