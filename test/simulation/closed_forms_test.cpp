// Times derived by hand, which the product and the reference must both give.
#include <fmt/format.h>

#include <catch2/catch.hpp>

#include "test/simulation/cluster.hpp"

namespace lapse::test {
namespace {

using appsim::Bytes;
using whoa::microseconds;

// In picoseconds. An instruction takes 1 ns, and so does a byte.
constexpr std::int64_t ns = 1000;
constexpr std::int64_t send = 1000 * ns;
constexpr std::int64_t receive = 2000 * ns;
constexpr std::int64_t latency = 5000 * ns;
constexpr std::int64_t poll = 50 * ns;
constexpr std::int64_t clock = 20 * ns;

appsim::Target example() {
  appsim::Target target;
  target.node.instruction_picoseconds = ns;
  target.library.send_overhead = {{{Bytes{0}, {send}}}};
  target.library.receive_overhead = {{{Bytes{0}, {receive}}}};
  target.library.eager_limit = Bytes{65536};
  target.network.latency = {latency};
  target.network.bandwidth = {1'000'000'000};
  return target;
}

Observation observe(int ranks, const std::string& program, const appsim::Target& target = example()) {
  Observation expected = run_reference(target, ranks, program);
  for (Cluster cluster : {Cluster{.hosts = 1}, Cluster{.hosts = 2, .packed = false}}) {
    const Observation found = cluster.run(target, ranks, program);
    CHECK(found.logs == expected.logs);
    CHECK(found.predicted_picoseconds == expected.predicted_picoseconds);
    CHECK(found.deadlock == expected.deadlock);
  }
  return expected;
}

std::int64_t time_of(int ranks, const std::string& program, const appsim::Target& target = example()) {
  return observe(ranks, program, target).predicted_picoseconds;
}

std::string logs_of(int ranks, const std::string& program) { return observe(ranks, program).logs; }

std::string repeat(int times, const std::string& statements) {
  return fmt::format("{}", fmt::join(std::vector(static_cast<std::size_t>(times), statements), ""));
}

constexpr std::int64_t eager(std::int64_t bytes) { return send + latency + bytes * ns + receive; }

}  // namespace

using Catch::Contains;

TEST_CASE("an exchange, a first message and a message to oneself have costs of their own") {
  appsim::Target target = example();
  target.library.exchange_overhead = {{{Bytes{0}, {300 * ns}}}};
  CHECK(time_of(2, "irecv 1; send 1 8; waitall | irecv 0; send 0 8; waitall", target) == eager(8) + 300 * ns);
  const std::string round_trips = repeat(2, "send 1 8; recv 1;") + '|' + repeat(2, "recv 0; send 0 8;");
  CHECK(time_of(2, round_trips, target) == 4 * eager(8));
  target.library.connection_time = microseconds(70);
  CHECK(time_of(2, round_trips, target) == 4 * eager(8) + 70'000 * ns);
  target.library.self_overhead = {{{Bytes{0}, {40 * ns}}}};
  CHECK(time_of(2, "send 0 9000; recv 0 | compute 1", target) == 40 * ns + latency);
}

TEST_CASE("an exchange between nodes turns round once, however many messages it has") {
  appsim::Target target = example();
  const auto with = [&](std::int64_t turnaround, const std::string& program) {
    target.library.turnaround_overhead = {turnaround};
    return time_of(2, program, target);
  };
  const auto turnarounds = [&](const std::string& program) {
    return (with(1'000'000 * ns, program) - with(0, program)) / (1'000'000 * ns);
  };
  const auto exchanges = [](int rounds, int messages) {
    const auto side = [&](int peer) {
      return repeat(rounds, repeat(messages, fmt::format("irecv {};", peer)) +
                                repeat(messages, fmt::format("send {} 8;", peer)) + "waitall;");
    };
    return side(1) + '|' + side(0);
  };
  CHECK(turnarounds(exchanges(1, 1)) == 1);
  CHECK(turnarounds(exchanges(3, 5)) == 3);
  CHECK(turnarounds("send 1 8; recv 1 | recv 0; send 0 8") == 0);
  target.node.ranks = 2;
  CHECK(turnarounds(exchanges(3, 5)) == 0);
}

TEST_CASE("within a node, a send above the inline limit waits until its receiver is inside MPI") {
  appsim::Target target = example();
  target.node.ranks = 2;
  target.node.slowdown = 1.5;
  target.network.shared_nodes = true;
  target.network.node_latency = {100 * ns};
  target.library.node_send_overhead = {{{Bytes{0}, {10 * ns}}}};
  target.library.node_inline_limit = Bytes{256};
  const auto sending = [&](int bytes) {
    return time_of(3, fmt::format("send 1 {}; compute 8000 | compute 2000; recv 0 | compute 1", bytes),
                   target);
  };
  CHECK(sending(256) == (10 + 12'000) * ns);
  CHECK(sending(257) == (3000 + 100 + 12'000) * ns);
}

TEST_CASE("eager messages") {
  CHECK(time_of(2, "compute 700 | compute 300") == 700 * ns);
  CHECK(time_of(2, "send 1 0 | recv 0") == eager(0));
  CHECK(time_of(2, "send 1 65536 | recv 0") == eager(65536));
  CHECK(time_of(2, "send 1 8 | compute 90000; recv 0") == 90000 * ns + receive);
  CHECK(time_of(2, repeat(50, "send 1 100; recv 1;") + '|' + repeat(50, "recv 0; send 0 100;")) ==
        100 * eager(100));
  CHECK(time_of(4, "send 1 8; recv 3 | recv 0; send 2 8 | recv 1; send 3 8 | recv 2; send 0 8") ==
        4 * eager(8));
  // The receiver is the slower end of the stream.
  CHECK(time_of(2, repeat(20, "send 1 8;") + '|' + repeat(20, "recv 0;")) == eager(8) + 19 * receive);
  // A short message does not overtake a long one.
  CHECK(time_of(2, "send 1 60000 1; send 1 8 2 | recv 0 2") == eager(60000));
  // The earlier message is taken in while the later one is still under way.
  CHECK(time_of(3, "irecv 1; irecv 2; waitall | send 0 50000 | send 0 8") == eager(50000));
}

TEST_CASE("a wait covers all its requests, however many") {
  const int many = GENERATE(8, 9, 10, 19, 255, 256, 300);
  CHECK(time_of(2, repeat(many, "send 1 8;") + '|' + repeat(many, "irecv 0;") + "waitall") ==
        eager(8) + (many - 1) * receive);
}

TEST_CASE("a message that arrives during a computation interrupts it") {
  constexpr std::int64_t interrupt = 3000 * ns;
  appsim::Target target = example();
  target.library.interrupt_overhead = {{{Bytes{0}, {interrupt}, {1'000'000'000}}}};
  CHECK(time_of(2, "send 1 8 | compute 90000; recv 0", target) == 90008 * ns + interrupt + receive);
  CHECK(time_of(2, "send 1 8 | recv 0; compute 90000", target) == eager(8) + 90000 * ns);
  // The computation is over at the very moment of the arrival, and then one instruction later.
  CHECK(time_of(2, "send 1 0 | compute 6000", target) == 6000 * ns);
  CHECK(time_of(2, "send 1 0 | compute 6001", target) == 6001 * ns + interrupt);
  // The second message falls into the time that the first has added.
  CHECK(time_of(2, "send 1 0; send 1 0 | compute 6001", target) == 6001 * ns + 2 * interrupt);
  // What follows on the timeline moves too.
  CHECK(time_of(3, "send 1 0 | compute 90000; send 2 8 | recv 1", target) ==
        90000 * ns + interrupt + eager(8));

  target.library.copy_rate = {500'000'000};
  CHECK(time_of(2, "send 1 8 | compute 90000; recv 0", target) == 90024 * ns + interrupt + receive);
  CHECK(time_of(2, "send 1 8 | irecv 0; compute 90000; waitall", target) == 90008 * ns + interrupt + receive);
}

TEST_CASE("fixed quanta pass through idle time, which WHOA jumps") {
  const std::string program = "compute 1000000; send 1 8 | recv any";
  Cluster whoa{.hosts = 2};
  Cluster quanta{.hosts = 2, .sync = whoa::Sync::quantum};
  CHECK(quanta.run(example(), 2, program) == whoa.run(example(), 2, program));
  CHECK(quanta.windows >= 1000000 * ns / latency);
  CHECK(quanta.windows < 1000000 * ns / latency + 10);
  CHECK(whoa.windows < 50);
}

TEST_CASE("rendezvous and synchronous sends") {
  constexpr std::int64_t data = 65537 * ns;
  CHECK(time_of(2, "send 1 65537 | recv 0") == send + 3 * latency + data + receive);
  CHECK(time_of(2, "send 1 65537 | compute 90000; recv 0") == 90000 * ns + 2 * latency + data + receive);
  CHECK_THAT(logs_of(2, "send 1 65537; clock | recv 0"),
             Contains(fmt::format("clock {};", send + 3 * latency + data)));
  CHECK(time_of(2, "ssend 1 8 | recv 0") == send + 2 * latency + 8 * ns);
  CHECK(time_of(2, "ssend 1 8 | compute 90000; recv 0") == 90000 * ns + latency);

  // Either end takes its step only when it is next inside MPI, unless progress is asynchronous.
  const std::string busy_receiver = "send 1 65537 | irecv 0; compute 200000; waitall";
  const std::string busy_sender = "isend 1 65537; compute 200000; waitall | recv 0";
  CHECK(time_of(2, busy_receiver) == 200000 * ns + 2 * latency + data + receive);
  CHECK(time_of(2, busy_sender) == send + 200000 * ns + latency + data + receive);
  appsim::Target target = example();
  target.library.asynchronous_progress = true;
  CHECK(time_of(2, busy_receiver, target) == 200000 * ns + receive);
  CHECK(time_of(2, busy_sender, target) == send + 200000 * ns);
}

TEST_CASE("under contention, a go-ahead waits behind the data on its link") {
  appsim::Target target = example();
  target.network.model = netsim::Model::packet;
  const std::string sender = "send 1 65537 | ";
  CHECK(time_of(3, sender + "recv 0 | compute 0", target) == send + 3 * latency + 65537 * ns + receive);
  CHECK(time_of(3, sender + "send 2 60000; recv 0 | recv 1", target) ==
        send + 60000 * ns + 2 * latency + 65537 * ns + receive);
}

TEST_CASE("questions are answered by simulated time, not by who ran first") {
  const std::string race = " | compute 9000; send 0 8 | send 0 8";
  CHECK_THAT(logs_of(3, "recv any; recv any" + race), Contains("got 0 from 2") && Contains("got 1 from 1"));
  CHECK_THAT(logs_of(3, "irecv 1; irecv 2; waitany; clock; waitall" + race),
             Contains(fmt::format("0: got 1 from 2 tag 0 bytes 8 stamp 0; clock {};", eager(8))));
  CHECK_THAT(logs_of(3, "probe any; clock" + race),
             Contains(fmt::format("saw from 2 tag 0 bytes 8 stamp 0; clock {};", eager(8) - receive)));
  // A tie goes to the lower rank.
  CHECK_THAT(logs_of(3, "recv any; recv any | send 0 8"), Contains("got 0 from 1"));
  // The wildcard robs the named receive of the first message.
  CHECK_THAT(logs_of(2, "irecv any; recv 1; waitall | send 0 8; send 0 16"),
             Contains("got 1 from 1 tag 0 bytes 16"));
  CHECK_THAT(logs_of(2, "clock; compute 5; clock"),
             Contains(fmt::format("clock 0; clock {};", clock + 5 * ns)));
}

TEST_CASE("a program fails as many polls as it would on the target") {
  constexpr std::int64_t polls = (send + latency + 8 * ns + poll - 1) / poll;
  CHECK(time_of(2, "irecv 1; poll | send 0 8") == polls * poll + receive);
  CHECK_THAT(logs_of(2, "irecv 1; poll | send 0 8"), Contains(fmt::format("failed {};", polls)));
  CHECK_THAT(logs_of(2, "iprobe any | send 0 8"), Contains(fmt::format("failed {};", polls)));
}

TEST_CASE("a receive can be cancelled until its message arrives") {
  CHECK_THAT(logs_of(2, "irecv 1; irecv 1; compute 6007; cancel; waitall; recv 1 | send 0 8; send 0 16"),
             Contains("cancelled 0; got 1 from 1 tag 0 bytes 8 stamp 0; got 2 from 1 tag 0 bytes 16"));
  CHECK_THAT(logs_of(2, "irecv 1; compute 6008; cancel; waitall | send 0 8"), Contains("got 0 from 1"));
}

TEST_CASE("the library's other costs") {
  appsim::Target target = example();
  SECTION("a gap holds back the next send") {
    target.library.gap = {{{Bytes{0}, microseconds(10)}}};
    CHECK(time_of(2, repeat(5, "send 1 8;") + '|' + repeat(5, "recv 0;"), target) == 40000 * ns + eager(8));
  }
  SECTION("only an unexpected message is copied") {
    target.library.copy_rate = {500'000'000};
    CHECK(time_of(2, "send 1 1000 | compute 90000; recv 0", target) == 90000 * ns + receive + 2000 * ns);
    CHECK(time_of(2, "send 1 1000 | irecv 0; compute 90000; waitall", target) == 90000 * ns + receive);
  }
  SECTION("overheads vary piecewise") {
    target.library.send_overhead.pieces.push_back({Bytes{1000}, microseconds(3), {2'000'000'000}});
    CHECK(time_of(2, "send 1 999 | recv 0", target) == eager(999));
    CHECK(time_of(2, "send 1 1000 | recv 0", target) == eager(1000) - send + 3500 * ns);
  }
}

TEST_CASE("nodes") {
  appsim::Target target = example();
  SECTION("of different speeds") {
    target.node.speeds = {{.first = 1, .last = 1, .factor = 0.25}};
    CHECK(time_of(3, "compute 1000", target) == 4000 * ns);
  }
  SECTION("noise takes its share of a long computation") {
    target.node.noise = {microseconds(100), microseconds(20), 1};
    CHECK(std::abs(time_of(2, "compute 80000000", target) - 100'000'000 * ns) <= 40'000 * ns);
  }
  SECTION("ranks of one node do not use the network") {
    target.node.ranks = 2;
    target.network.shared_nodes = true;
    target.network.node_latency = {300 * ns};
    CHECK(time_of(4, "send 1 8 | recv 0 | compute 0", target) == send + 300 * ns + receive);
    target.node.placement = appsim::Nodes::Placement::round_robin;
    CHECK(time_of(4, "send 1 8 | recv 0 | compute 0", target) == eager(8));
  }
}

TEST_CASE("deadlocks are found, also those in simulated time only") {
  CHECK(observe(2, "recv 1 | recv 0").deadlock);
  CHECK(observe(3, "probe any | compute 5").deadlock);
  CHECK(observe(2, "send 1 65537; recv 1 | send 0 65537; recv 0").deadlock);
  CHECK_FALSE(observe(2, "send 1 65536; recv 1 | send 0 65536; recv 0").deadlock);
}

// Lookahead is 5 us, so crawling across the gap would take hundreds of millions of windows, or 2,000
// for the poller, whose polls all have to be played.
TEST_CASE("windows jump across an idle gap") {
  const auto [gap, program] = GENERATE(table<std::int64_t, std::string>(
      {{1'000'000'000'000,
        "recv any; send 1 8; recv any | recv any; send 2 8 | compute GAP; send 0 8; recv 1; send 0 8"},
       {1'000'000'000'000, "recv 2; send 1 8 | probe 0; recv 0; send 2 8 | compute GAP; ssend 0 8; recv 1"},
       {10'000'000, "irecv 2; poll; send 1 8 | recv any | compute GAP; send 0 8"}}));
  for (const netsim::Model model : {netsim::Model::delay, netsim::Model::packet}) {
    for (const std::int64_t length : {gap / 1000, gap}) {
      appsim::Target target = example();
      target.network.model = model;
      Cluster cluster{.hosts = 3};
      const std::string text = std::string(program).replace(program.find("GAP"), 3, std::to_string(length));
      CHECK(cluster.run(target, 3, text).predicted_picoseconds > length * ns);
      CHECK(cluster.windows < 100);
    }
  }
}

}  // namespace lapse::test
