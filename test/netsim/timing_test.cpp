// The models' times, against closed forms.
#include <catch2/catch.hpp>

#include "netsim/build.hpp"
#include "netsim/models/arrival_order.hpp"
#include "test/netsim/shapes.hpp"
#include "test/netsim/traffic.hpp"

namespace lapse::test {
namespace {

using whoa::Time;
using Times = std::vector<std::int64_t>;

// Those of `network_of`, in picoseconds.
constexpr std::int64_t latency = 1'000'000;
constexpr std::int64_t hop = 100'000;
constexpr std::int64_t byte = 1000;
constexpr std::int64_t size = 40'960;  // ten packets
constexpr std::int64_t packet = 4096 * byte;
constexpr std::int64_t transfer = size * byte;

Traffic flows(std::initializer_list<std::pair<std::uint32_t, std::uint32_t>> pairs,
              std::uint64_t bytes = size) {
  Traffic traffic;
  for (const auto& [from, to] : pairs) add_message(traffic, from, to, bytes);
  return traffic;
}

std::int64_t finish(const Description& network, std::size_t nodes, const Traffic& traffic) {
  return std::ranges::max(simulate(network, nodes, traffic, 2).arrivals);
}

TEST_CASE("a lone message takes latency, hops and bytes in every model") {
  Description network =
      network_of({.kind = Shape::ring}, GENERATE(Model::delay, Model::analytic, Model::packet));
  network.bandwidth = {7'000'000'000};  // no packet takes a whole number of picoseconds
  network.interleave = netsim::Bytes{GENERATE(0U, 1U)};
  const std::int64_t bytes = GENERATE(0, 1, 4096, 4097, 1'000'003);
  const std::int64_t sending = (bytes * 1000 + 3) / 7;
  const Timings timings = simulate(network, 8, flows({{0, 3}}, bytes));
  CHECK(timings.arrivals == Times{latency + 3 * hop + sending});
  CHECK(timings.departures == Times{latency + sending});
}

TEST_CASE("a message within a node uses no link") {
  Description network = network_of({}, GENERATE(Model::delay, Model::packet));
  CHECK(simulate(network, 2, flows({{1, 1}, {1, 1}})).arrivals == Times(2, latency + transfer));
  network.shared_nodes = true;
  network.node_latency = Time{300};
  network.node_bandwidth = {4'000'000'000};
  CHECK(finish(network, 2, flows({{1, 1}})) == 300 + transfer / 4);
}

TEST_CASE("a node's link takes a message that is overdue, unless a later one has had its turn") {
  struct Half final : whoa::Transport, netsim::Listener {
    whoa::Host here() const override { return {}; }
    std::size_t hosts() const override { return 1; }
    void send(whoa::Host /*to*/, whoa::Batch /*batch*/) override {}
    std::optional<Delivery> receive() override { return std::nullopt; }
    void arrives(Time time, const netsim::Message& /*message*/) override {
      arrivals.push_back(time.picoseconds);
    }
    void departs(Time /*time*/, const netsim::Message& /*message*/) override {}

    Times arrivals;
  } half;
  whoa::Kernel kernel(half);
  // Nodes 0 and 1 are on the first of two hosts, and the second is never needed.
  const auto network = netsim::build(network_of({}, Model::packet), {4, 2}, kernel, half);
  const auto run_until = [&](Time limit) {
    while (kernel.step(limit)) {
    }
  };
  const netsim::Message message = flows({{0, 1}}, 100).front().message;
  REQUIRE(network->lookahead().local < network->lookahead().onward);
  run_until(network->lookahead().onward);
  network->send(Time{1}, message);
  run_until(network->lookahead().onward);
  CHECK_THROWS_AS(network->send(Time{0}, message), whoa::LateEvent);
  run_until(whoa::never);
  CHECK(half.arrivals == Times{1 + latency + 2 * hop + 100 * byte});
}

TEST_CASE("a link that has rested passes a burst at once") {
  Description network = network_of({}, Model::packet);
  network.burst = netsim::Bytes{3000};
  constexpr std::int64_t way = latency + 2 * hop;
  CHECK(simulate(network, 2, flows({{0, 1}, {0, 1}}, 2000)).arrivals == Times{way, way + 1000 * byte});
  CHECK(finish(network, 2, flows({{0, 1}})) == way + transfer - 3000 * byte);
}

TEST_CASE("acknowledgements slow down only the traffic that goes the other way") {
  Description network = network_of({}, Model::packet);
  network.ack_size = netsim::Bytes{100};
  CHECK(finish(network, 2, flows({{0, 1}, {0, 1}})) == latency + 2 * hop + 2 * transfer);
  Traffic traffic = flows({{0, 1}});
  add_message(traffic, 1, 0, 2 * size);
  CHECK(finish(network, 2, traffic) == latency + 2 * hop + 2 * transfer + 10 * (100 * byte));
  add_message(traffic, 1, 0, size, Time{2 * transfer});
  CHECK(finish(network, 2, traffic) == latency + 2 * hop + 3 * transfer + 10 * (100 * byte));
}

TEST_CASE("a message departs when the rest of it fits the send buffer") {
  Description network = network_of({}, Model::packet);
  network.send_buffer = netsim::Bytes{size + 1000};
  CHECK(simulate(network, 2, flows({{0, 1}, {0, 1}})).departures ==
        Times{latency, latency + transfer - 1000 * byte});
}

TEST_CASE("interleaved messages take turns if they go to different nodes") {
  Description network = network_of({}, Model::packet);
  network.interleave = netsim::Bytes{4096};
  constexpr std::int64_t way = latency + 2 * hop;
  CHECK(simulate(network, 3, flows({{0, 1}, {0, 1}})).arrivals == Times{way + transfer, way + 2 * transfer});
  // The first has its second packet chosen before the other joins.
  Traffic traffic = flows({{0, 1}, {0, 2}});
  CHECK(simulate(network, 3, traffic).arrivals == Times{way + 18 * packet, way + 20 * packet});

  // A small message waits only for what is lined up: the packet under way, and five more.
  network.interleave = netsim::Bytes{5UL * 4096};
  traffic = flows({{0, 1}, {0, 2}}, 100);
  traffic.front().message.bytes = netsim::Bytes{size};
  CHECK(simulate(network, 3, traffic).arrivals ==
        Times{way + transfer + 100 * byte, way + 6 * packet + 100 * byte});
  // Below the limit, messages keep their order.
  CHECK(simulate(network, 3, flows({{0, 1}, {0, 2}, {0, 1}}, 8192)).arrivals ==
        Times{way + 2 * packet, way + 4 * packet, way + 6 * packet});
}

TEST_CASE("each connection has a send buffer of its own") {
  Description network = network_of({}, Model::packet);
  network.interleave = netsim::Bytes{4096};
  network.send_buffer = netsim::Bytes{size};
  CHECK(simulate(network, 3, flows({{0, 1}, {0, 2}, {0, 1}})).departures ==
        Times{latency, latency, latency + 18 * packet});
}

TEST_CASE("nothing takes no time") {
  CHECK(simulate({}, 2, flows({{0, 1}, {0, 0}}), 2).arrivals == Times{1, 1});
  CHECK(simulate({.model = Model::packet}, 2, flows({{0, 1}, {0, 0}}), 2).arrivals == Times{4, 1});
  CHECK(finish({.model = Model::packet, .hop_latency = Time{hop}}, 2, flows({{0, 1}})) == 2 * hop);
}

TEST_CASE("only an ordered message waits for the one ahead") {
  Traffic traffic = flows({{0, 1}});
  add_message(traffic, 0, 1, 0);
  add_message(traffic, 0, 2, 0);
  add_message(traffic, 0, 1, 0);
  traffic.back().message.ordered = false;
  const std::int64_t idle = latency + 2 * hop;
  CHECK(simulate(network_of({}, Model::delay), 3, traffic).arrivals ==
        Times{idle + transfer, idle + transfer, idle, idle});
  // On links, even an empty message queues behind the data.
  CHECK(simulate(network_of({}), 3, traffic).arrivals == Times(4, idle + transfer));
}

TEST_CASE("the order of arrivals remembers what is in flight, and only that") {
  netsim::ArrivalOrder order;
  const auto arrival = [&](std::uint32_t to, std::int64_t time, std::int64_t now) {
    return order.hold_back({.to = netsim::Node{to}}, Time{time}, Time{now}).picoseconds;
  };
  constexpr std::uint32_t many = 100'000;
  for (std::uint32_t to = 0; to < many; ++to) arrival(to, 10 + to, 0);
  std::uint32_t held = 0;
  for (std::uint32_t to = 0; to < many; ++to) held += arrival(to, 1, 0) == 10 + to ? 1 : 0;
  CHECK(held == many);
  for (std::uint32_t to = 2 * many; to < 6 * many; ++to) arrival(to, to + 10, to);
  CHECK(order.capacity() == 1024);
}

TEST_CASE("the analytic model waits in a queue at each link, and gets what the load leaves") {
  Description network = network_of({}, Model::analytic);
  network.load = 0.75;
  const std::int64_t wait = packet * 3 / 2;
  CHECK(finish(network, 2, flows({{0, 1}})) == latency + 2 * (hop + wait) + 4 * transfer);
  network.degraded_links = {{"SWITCH", "1", {500'000'000}}};
  CHECK(finish(network, 2, flows({{0, 1}})) == latency + 2 * hop + 3 * wait + 8 * transfer);
}

TEST_CASE("incast shares the receiver's link, packet by packet") {
  const std::int64_t last = latency + 2 * hop + 3 * transfer;
  const Timings timings = simulate(network_of({}), 4, flows({{1, 0}, {2, 0}, {3, 0}}), 3);
  CHECK(timings.arrivals == Times{last - 2 * packet, last - packet, last});
  CHECK(timings.departures == Times(3, latency + transfer));
}

TEST_CASE("an exchange across a bisection waits for its links") {
  // The link across the middle is busy from the start. The last flow on it, node 0's, ends just beyond.
  const Traffic exchange = flows({{0, 4}, {1, 5}, {2, 6}, {3, 7}, {4, 0}, {5, 1}, {6, 2}, {7, 3}});
  CHECK(finish(network_of({.kind = Shape::mesh, .dims = {8}}), 8, exchange) == latency + hop + 4 * transfer);
  CHECK(finish(network_of({.kind = Shape::hypercube}), 8, exchange) == latency + hop + transfer);
  CHECK(finish(network_of({.kind = Shape::bus}), 8, exchange) == latency + hop + 8 * transfer);
}

TEST_CASE("a tapered tree slows traffic between leaves by its taper") {
  const std::uint32_t taper = GENERATE(1, 2, 3);
  const std::uint32_t leaf = 12 / (taper + 1) * taper;
  Traffic traffic;
  for (std::uint32_t node = 0; node < leaf; ++node) add_message(traffic, node, node + leaf, size);
  CHECK(finish(network_of(fat_tree(12, 2, taper)), 20, traffic) == latency + 4 * hop + taper * transfer);
}

TEST_CASE("flows on disjoint links do not notice each other") {
  CHECK(simulate(network_of({}), 4, flows({{0, 1}, {2, 3}, {1, 0}})).arrivals ==
        Times(3, latency + 2 * hop + transfer));
}

TEST_CASE("a torus node uses all its links at once, unless its interface is narrower") {
  Description network = network_of({.kind = Shape::torus});
  const Traffic traffic =
      GENERATE(flows({{4, 1}, {4, 3}, {4, 5}, {4, 7}}), flows({{1, 4}, {3, 4}, {5, 4}, {7, 4}}));
  CHECK(finish(network, 9, traffic) == latency + hop + transfer);
  network.interface_bandwidth = {500'000'000};
  CHECK(finish(network, 9, flows({{0, 4}})) == latency + 2 * hop + 2 * transfer);
  CHECK(finish(network, 9, traffic) == latency + hop + 8 * transfer);
}

TEST_CASE("the ranks of a node share its interface") {
  Description network = network_of({});
  network.interface_bandwidth = {250'000'000};
  Traffic traffic = flows({{0, 1}, {0, 2}});
  traffic[0].message.source = 7;
  CHECK(simulate(network, 3, traffic).arrivals ==
        Times{latency + 2 * hop + 8 * transfer, latency + 2 * hop + 4 * transfer});
}

TEST_CASE("degraded links anywhere on a route set its pace") {
  Description network = network_of({.kind = Shape::mesh, .dims = {5}}, GENERATE(Model::delay, Model::packet));
  const int slow = GENERATE(0, 1, 3);
  network.degraded_links = {{std::to_string(slow), std::to_string(slow + 1), {250'000'000}},
                            {"3", "2", {500'000'000}}};
  CHECK(simulate(network, 5, flows({{0, 4}, {4, 0}})).arrivals == Times(2, latency + 4 * hop + 4 * transfer));
}

TEST_CASE("two slow flows fit on one fast link") {
  Description network = network_of({});
  network.degraded_links = {{"1", "switch", {250'000'000}}, {"2", "switch", {250'000'000}}};
  CHECK(finish(network, 3, flows({{1, 0}, {2, 0}})) == latency + 2 * hop + 4 * transfer);
}

TEST_CASE("every packet carries a header") {
  Description network = network_of({});
  network.header_size = netsim::Bytes{64};
  CHECK(finish(network, 2, flows({{0, 1}}, size + 1)) == latency + 2 * hop + (size + 1 + 11L * 64) * byte);
  CHECK(finish(network, 2, flows({{0, 1}}, 0)) == latency + 2 * hop + 64 * byte);
}

TEST_CASE("a message on a star costs an event for each packet, and one more if it has to queue") {
  CHECK(simulate(network_of({}), 2, flows({{0, 1}}, 8)).events == 1);
  CHECK(simulate(network_of({}), 2, flows({{0, 1}})).events == 10);
  CHECK(simulate(network_of({}), 2, flows({{0, 1}, {0, 1}})).events == 21);
}

TEST_CASE("every host simulates links, though only the first sends") {
  CHECK(simulate(network_of({.kind = Shape::ring, .one_way = true}), 8, flows({{0, 7}}), 4).busy_hosts == 4);
}

TEST_CASE("a message that would take for ever is refused") {
  Description network = network_of({}, GENERATE(Model::delay, Model::packet));
  network.bandwidth = {1};
  CHECK_THROWS_WITH(simulate(network, 2, flows({{0, 1}}, 1U << 30U)), Catch::Contains("106 days"));
  CHECK_THROWS_WITH(simulate(network_of({}), 2, flows({{0, 1}}, 1ULL << 50U)), Catch::Contains("packets"));
}

}  // namespace
}  // namespace lapse::test
