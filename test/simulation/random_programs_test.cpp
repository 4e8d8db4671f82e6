// Random programs on random machines take the same time, and see the same things, however the
// simulation is run. LAPSE_SEEDS=FIRST-LAST tries other seeds than the usual ones.
#include <fmt/format.h>

#include <catch2/catch.hpp>
#include <random>

#include "appsim/placement.hpp"
#include "test/simulation/cluster.hpp"
#include "whoa/kernel.hpp"

namespace lapse::test {
namespace {

using appsim::Bandwidth;
using appsim::Bytes;
using whoa::microseconds;
using whoa::nanoseconds;
using whoa::Time;

class Trial {
 public:
  explicit Trial(std::uint64_t seed)
      : dice_(seed), program_(std::to_string(seed)), ranks_(among({2, 3, 4, 5, 7, 9})) {
    target_.node.instruction_picoseconds = among({1000.0, 200.0, 170.5});
    draw_library();
    draw_network();
    if (among({false, false, true})) draw_nodes();
    if (among({false, false, true})) target_.node.noise = {microseconds(7), nanoseconds(1500), seed};
    if (among({false, false, true})) target_.library.interrupt_overhead = draw_cost();
    if (among({false, true})) draw_details();
  }

  appsim::Target& target() { return target_; }
  std::size_t nodes() const { return appsim::count_nodes(target_.node, static_cast<std::size_t>(ranks_)); }
  Observation expected() const { return run_reference(target_, ranks_, program_); }
  Observation run(Cluster& cluster) const { return cluster.run(target_, ranks_, program_); }

  // The latency is long, so that much can happen while a message is overdue.
  void give_each_rank_a_link() {
    using netsim::Shape;
    target_.node = {.instruction_picoseconds = target_.node.instruction_picoseconds,
                    .noise = target_.node.noise};
    target_.network = {.model = netsim::Model::packet,
                       .latency = microseconds(among({5, 20})),
                       .hop_latency = microseconds(among({0, 2, 30})),
                       .bandwidth = Bandwidth{among<std::uint64_t>({100'000'000, 1'000'000'000})},
                       .header_size = Bytes{30}};
    target_.network.topology.kind = among({Shape::star, Shape::star, Shape::fat_tree, Shape::ring});
    if (target_.network.topology.kind == Shape::fat_tree) target_.network.topology.radix = 4;
    if (target_.network.topology.kind == Shape::ring)
      target_.network.interface_bandwidth = Bandwidth{300'000'000};
  }

  Cluster draw_cluster(std::size_t hosts) {
    return {.hosts = hosts,
            .run_ahead = among({1U, 2U, 7U, 32U, 1024U}),
            .run_ahead_bytes = among<std::uint64_t>({1, 1 << 20, 1 << 20}),
            .packed = among({true, true, false}),
            .neighbours = among({true, false}),
            .surveys_at_once = among<std::size_t>({1, 32})};
  }

 private:
  template <class T>
  T among(std::initializer_list<T> choices) {
    return choices.begin()[dice_() % choices.size()];
  }

  appsim::Cost draw_cost() {
    const Time time = nanoseconds(among({0, 200, 1000}));
    if (among({true, false})) return {{{Bytes{0}, time}}};
    return {{{Bytes{0}, time}, {Bytes{100}, time + nanoseconds(300), Bandwidth{7'000'000'000}}}};
  }

  void draw_library() {
    target_.library = {.send_overhead = draw_cost(),
                       .receive_overhead = draw_cost(),
                       .gap = draw_cost(),
                       .poll_overhead = nanoseconds(among({50, 200})),
                       .eager_limit = among({Bytes{0}, Bytes{1000}, Bytes{1000}, appsim::no_limit}),
                       .node_eager_limit = Bytes{100},
                       .copy_rate = Bandwidth{among<std::uint64_t>({0, 3'000'000'000})},
                       .asynchronous_progress = among({false, false, true})};
  }

  void draw_network() {
    using netsim::Model;
    using netsim::Shape;
    netsim::Description& network = target_.network;
    network.model =
        among({Model::delay, Model::delay, Model::analytic, Model::packet, Model::packet, Model::packet});
    network.latency = nanoseconds(among({0, 300, 1000, 1000, 1000, 5000, 5000}));
    network.hop_latency = nanoseconds(among({0, 200}));
    network.bandwidth = Bandwidth{among<std::uint64_t>({0, 1'000'000'000, 1'000'000'000, 12'500'000'000})};
    network.load = 0.3;
    network.topology.kind =
        among({Shape::star, Shape::star, Shape::bus, Shape::ring, Shape::mesh, Shape::torus, Shape::hypercube,
               Shape::butterfly, Shape::fat_tree, Shape::dragonfly});
    if (network.topology.kind == Shape::fat_tree) network.topology.radix = 4;
    if (network.topology.kind == Shape::dragonfly) network.routing = netsim::Routing::valiant;
  }

  void draw_nodes() {
    using Placement = appsim::Nodes::Placement;
    target_.node.ranks = 2;
    target_.node.placement = among({Placement::block, Placement::round_robin, Placement::shuffle});
    target_.node.speeds = {{.first = 1, .last = 1, .factor = 0.5}};
    target_.network.shared_nodes = true;
    target_.network.node_latency = nanoseconds(among({0, 200, 200}));
    target_.network.node_bandwidth = Bandwidth{5'000'000'000};
    target_.network.interface_bandwidth = Bandwidth{among<std::uint64_t>({0, 800'000'000})};
  }

  // What a calibration finds beyond the usual figures.
  void draw_details() {
    appsim::Library& library = target_.library;
    for (appsim::Cost* cost :
         {&library.exchange_overhead, &library.node_send_overhead, &library.node_receive_overhead,
          &library.node_exchange_overhead, &library.self_overhead}) {
      if (among({false, true})) *cost = draw_cost();
    }
    library.jitter = nanoseconds(among({0, 700}));
    library.connection_time = microseconds(among({0, 9}));
    library.node_inline_limit = among({Bytes{0}, Bytes{0}, Bytes{8}, appsim::no_limit});
    target_.node.slowdown = among({1.0, 1.25});
    target_.network.packet_size = among({Bytes{1000}, Bytes{4096}});
    for (Bytes* size : {&target_.network.ack_size, &target_.network.burst, &target_.network.send_buffer})
      *size = among({Bytes{0}, Bytes{60}, Bytes{2000}});
    library.turnaround_overhead = nanoseconds(among({0, 450}));
    target_.network.interleave = among({Bytes{0}, Bytes{1}, Bytes{3000}});
  }

  std::mt19937_64 dice_;
  std::string program_;
  int ranks_;
  appsim::Target target_;
};

// Shows `test` the trial of each seed.
void each_trial(const char* usual_seeds, const std::function<void(Trial&)>& test) {
  const char* range = std::getenv("LAPSE_SEEDS");
  const std::string seeds = range == nullptr ? usual_seeds : range;
  for (std::uint64_t seed = std::stoull(seeds); seed <= std::stoull(seeds.substr(seeds.find('-') + 1));
       ++seed) {
    CAPTURE(seed);
    Trial trial(seed);
    test(trial);
  }
}

void check(const Trial& trial, Cluster cluster, const Observation& expected) {
  CAPTURE(cluster.hosts, cluster.run_ahead, cluster.run_ahead_bytes, cluster.packed, cluster.neighbours,
          cluster.surveys_at_once);
  REQUIRE_FALSE(expected.deadlock);
  Observation found;
  REQUIRE_NOTHROW(found = trial.run(cluster));
  REQUIRE_FALSE(found.deadlock);
  REQUIRE(found.logs == expected.logs);
  REQUIRE(found.predicted_picoseconds == expected.predicted_picoseconds);
}

// Says whether any of many programs goes wrong when hosts promise more than they know.
bool is_caught(const std::function<void(whoa::Promise&)>& overstate) {
  for (std::uint64_t seed = 1; seed <= 200; ++seed) {
    Trial trial(seed);
    trial.target().network.model = netsim::Model::delay;
    Cluster cluster{.hosts = std::min<std::size_t>(trial.nodes(), 3), .tamper = overstate};
    try {
      if (trial.run(cluster) != trial.expected()) return true;
    } catch (const whoa::LateEvent&) {
      return true;
    }
  }
  return false;
}

}  // namespace

TEST_CASE("random programs agree with the sequential reference on any hosts, run-ahead and mode") {
  each_trial("1-100", [](Trial& trial) {
    const Observation expected = trial.expected();
    for (std::size_t hosts = 1; hosts <= std::min<std::size_t>(trial.nodes(), 4); ++hosts)
      check(trial, trial.draw_cluster(hosts), expected);
  });
}

TEST_CASE("random programs agree with it where a message may be overdue at its node's link") {
  each_trial("121-160", [](Trial& trial) {
    trial.give_each_rank_a_link();
    const Observation expected = trial.expected();
    Cluster cluster = trial.draw_cluster(2);
    check(trial, cluster, expected);
    cluster.sync = whoa::Sync::quantum;
    check(trial, cluster, expected);
  });
}

TEST_CASE("random programs agree with it in fixed quanta too") {
  each_trial("101-120", [](Trial& trial) {
    // Short quanta would make too many barriers for a quick test.
    netsim::Description& network = trial.target().network;
    if (network.latency != Time{}) network.latency = microseconds(5);
    network.hop_latency = network.latency == Time{} ? Time{} : network.hop_latency * 10;
    const Observation expected = trial.expected();
    for (std::size_t hosts = 2; hosts <= std::min<std::size_t>(trial.nodes(), 3); ++hosts) {
      Cluster cluster = trial.draw_cluster(hosts);
      cluster.sync = whoa::Sync::quantum;
      check(trial, cluster, expected);
    }
  });
}

TEST_CASE("an overstated appointment is caught") {
  CHECK(is_caught([](whoa::Promise& promise) {
    promise.appointment += microseconds(2);
    promise.report.delay += microseconds(2);
  }));
}

TEST_CASE("an overstated edge of a window is caught") {
  CHECK(is_caught([](whoa::Promise& promise) { promise.report.unforeseen += microseconds(2); }));
  CHECK(is_caught([](whoa::Promise& promise) { promise.report.unprompted += microseconds(2); }));
}

}  // namespace lapse::test
