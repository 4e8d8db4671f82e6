// Random traffic on random networks takes the same times on any number of hosts as in the reference.
#include <catch2/catch.hpp>
#include <random>

#include "netsim/topology.hpp"
#include "test/netsim/shapes.hpp"
#include "test/netsim/traffic.hpp"

namespace lapse::test {
namespace {

using whoa::Time;

class Dice {
 public:
  explicit Dice(std::uint64_t seed) : random_(seed) {}

  std::uint32_t below(std::uint64_t bound) { return static_cast<std::uint32_t>(random_() % bound); }
  template <class Value>
  Value among(std::initializer_list<Value> values) {
    return values.begin()[below(values.size())];
  }
  Time time() { return {among<std::int64_t>({0, 0, 1, 2, 3, 5, 1000, 100'000, 100'000, 1'000'000})}; }
  netsim::Bandwidth bandwidth() {
    return {among<std::uint64_t>({0, 300'000'000, 1'000'000'000, 7'000'000'000, 3'000'000'000'000})};
  }

 private:
  std::mt19937_64 random_;
};

TopologyDescription random_graph(Dice& dice, std::uint32_t nodes) {
  TopologyDescription shape = graph({{"s0", "s1"}, {"s1", "s2"}, {"s2", "s3"}, {"s3", "s0"}});
  const std::uint32_t switches = 1 + dice.below(4);
  for (std::uint32_t node = 0; node < nodes; ++node) {
    shape.links.emplace_back(std::to_string(node), "s" + std::to_string(dice.below(switches)));
  }
  if (dice.below(2) == 0) shape.links.emplace_back("0", std::to_string(nodes - 1));
  return shape;
}

Description random_network(Dice& dice, std::uint32_t nodes) {
  Description network{
      .model = dice.among({Model::delay, Model::analytic, Model::packet, Model::packet, Model::packet}),
      .latency = dice.time(),
      .hop_latency = dice.time(),
      .bandwidth = dice.bandwidth(),
      .packet_size = netsim::Bytes{dice.among({300U, 1000U, 4096U})},
      .header_size = netsim::Bytes{dice.among({0U, 0U, 24U})},
      .ack_size = netsim::Bytes{dice.among({0U, 0U, 66U})},
      .burst = netsim::Bytes{dice.among({0U, 0U, 100U, 1500U})},
      .send_buffer = netsim::Bytes{dice.among({0U, 0U, 1200U})},
      .interleave = netsim::Bytes{dice.among({0U, 0U, 1U, 1000U, 5000U})},
      .load = dice.among({0.0, 0.3, 0.9}),
      .seed = dice.below(100),
      .shared_nodes = dice.below(2) == 0,
      .node_latency = dice.time(),
      .node_bandwidth = dice.bandwidth()};
  if (dice.below(2) == 0) network.interface_bandwidth = dice.bandwidth();
  network.topology = dice.among<TopologyDescription>({{.kind = Shape::star},
                                                      {.kind = Shape::bus},
                                                      {.kind = Shape::ring, .one_way = true},
                                                      {.kind = Shape::mesh},
                                                      {.kind = Shape::torus, .dims = {4, 4}},
                                                      {.kind = Shape::hypercube},
                                                      {.kind = Shape::butterfly, .radix = 3},
                                                      fat_tree(4, 0),
                                                      fat_tree(6, 2, 2),
                                                      dragonfly(5, 2, 2, 2),
                                                      random_graph(dice, nodes)});
  if (network.topology.kind == Shape::dragonfly && dice.below(3) > 0)
    network.routing = netsim::Routing::valiant;
  if (dice.below(2) == 0) {
    const auto topology = netsim::make_topology(network, nodes);
    if (const auto ends = topology->ends(dice.below(topology->outline().links))) {
      const netsim::Bandwidth bandwidth{dice.among({100'000'000U, 2'000'000'000U})};
      network.degraded_links.push_back({topology->name(ends->from), topology->name(ends->to), bandwidth});
    }
  }
  return network;
}

// Two sources to a node, and starts on a coarse grid, so that ties abound.
Traffic random_traffic(Dice& dice, std::uint32_t nodes) {
  Traffic traffic;
  std::vector<Time> clocks(2UL * nodes);
  const Time pace = dice.time();
  for (int count = 0; count < 40; ++count) {
    const std::uint32_t source = dice.below(clocks.size());
    clocks[source] += pace * dice.below(4);
    const std::uint32_t to = dice.below(3) == 0 ? nodes - 1 : dice.below(nodes);
    add_message(traffic, source / 2, to, dice.among({0U, 0U, 8U, 1000U, dice.below(3000)}), clocks[source]);
    netsim::Message& message = traffic.back().message;
    message.source = source;
    message.ordered = dice.below(3) > 0;
    message.report_departure = dice.below(2) == 0;
    if (message.ordered) continue;
    // As a rendezvous does: several phases under one sequence number.
    message.sequence = dice.below(3);
    message.phase = static_cast<std::uint8_t>(40 - count);
  }
  return traffic;
}

TEST_CASE("random traffic takes the reference's times on 1 to 4 hosts") {
  for (std::uint64_t seed = 0; seed < 500; ++seed) {
    Dice dice(seed);
    const std::uint32_t nodes = 2 + dice.below(13);
    const Description network = random_network(dice, nodes);
    const Traffic traffic = random_traffic(dice, nodes);
    const Timings expected = simulate_plainly(network, nodes, traffic);
    REQUIRE(std::ranges::min(expected.arrivals) > 0);
    for (std::size_t hosts = 1; hosts <= 4; ++hosts) {
      INFO("seed " << seed << ", " << hosts << " hosts, " << verdict(network, nodes));
      Timings timings;
      REQUIRE_NOTHROW(timings = simulate(network, nodes, traffic, hosts, seed));
      REQUIRE(timings.arrivals == expected.arrivals);
      REQUIRE(timings.departures == expected.departures);
    }
  }
}

}  // namespace
}  // namespace lapse::test
