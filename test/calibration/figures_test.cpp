// From readings that a known machine would give, back to that machine.
#include "lapse/calibration/figures.hpp"

#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <cmath>

#include "lapse/machine/machine.hpp"

namespace lapse::test {
namespace {

using calibration::Point;
using netsim::Bytes;

TEST_CASE("a breakpoint is found where the cost bends, and kept where a protocol changes") {
  const auto truth = [](double bytes) {
    return bytes <= 4096    ? 1e-6 + bytes * 1e-9
           : bytes <= 65536 ? 9e-6 + bytes * 1e-10
                            : bytes * 3e-10 - 4.1e-6;
  };
  std::vector<Point> points;
  for (const std::uint64_t bytes :
       {8, 64, 512, 2048, 4096, 4097, 16384, 32768, 65536, 1 << 18, 1 << 20, 1 << 22}) {
    const double seconds = truth(static_cast<double>(bytes));
    points.push_back({bytes, seconds, seconds});
  }
  const calibration::Pieces pieces = calibration::fit_pieces(points);
  REQUIRE(pieces.size() >= 3);
  CHECK(pieces[1].from == 4097);
  CHECK(pieces[2].from == 65536);
  for (const double bytes : {0.0, 1000.0, 4096.0, 4097.0, 50000.0, 3e6})
    CHECK(calibration::cost_at(pieces, static_cast<std::uint64_t>(bytes)) ==
          Approx(truth(bytes)).epsilon(0.03));
}

TEST_CASE("every measured size is met, even where the cost falls or grows faster than the size") {
  std::vector<Point> points;
  for (const double seconds : {1.0, 2.0, 7.0, 14.0, 9.0, 0.0, 0.0, 20.0, 90.0})
    points.push_back({std::uint64_t{1024} << points.size(), seconds * 1e-6, (seconds + 1) * 1e-6});
  const calibration::Pieces pieces = calibration::fit_pieces(points);
  for (const Point& point : points)
    CHECK(calibration::cost_at(pieces, point.bytes) == Approx(point.seconds).margin(0.03 * point.whole));
  CHECK(std::ranges::adjacent_find(pieces, std::greater_equal{}, &calibration::Piece::from) == pieces.end());
  CHECK(calibration::cost_at(pieces, 2 * points.back().bytes) == Approx(2 * points.back().seconds));
}

TEST_CASE("a figure that several runs of the probe have given is their median") {
  const calibration::Readings readings(
      "figure one_way 8 1 0.5\nfigure one_way 64 7 0\nnot a figure\nfigure one_way 8 2 4\nfigure one_way 8 6 "
      "0\n");
  CHECK(readings.value("one_way", 8) == Approx(2));
  CHECK(readings.series("one_way").at(8).scatter == Approx(0.5));
  CHECK(readings.series("one_way").at(8).least == 1);
  CHECK(readings.series("one_way").at(8).most == 6);
  CHECK(readings.value("one_way", 64) == 7);
}

TEST_CASE("a network is recovered from its readings") {
  constexpr double send = 2e-6, receive = 3e-6, exchange = 1e-6, latency = 20e-6, rate = 1e7, header = 80,
                   ack = 120, burst = 3000;
  const auto wire = [](double bytes) { return bytes + header * std::ceil(bytes / 4096); };
  std::string output;
  const auto say = [&](const char* name, double bytes, double value) {
    output += fmt::format("figure {} {:.0f} {} 0\n", name, bytes, value);
  };
  for (const double bytes : {8, 256, 1024, 4096, 8192, 16384, 32768, 32769, 131072}) {
    say("one_way", bytes,
        send + receive + latency * (bytes > 32768 ? 3 : 1) + std::max(wire(bytes) - burst, 0.0) / rate);
    if (bytes <= 32768) say("send", bytes, send);
  }
  for (const double bytes : {8, 32768}) say("stream", bytes, wire(bytes) / rate);
  say("stream", 1024, (wire(1024) - GENERATE(0, 50)) / rate);
  say("both_ways", 1024, wire(1024) / rate);
  say("both_ways", 32768, (wire(32768) + 8 * ack) / rate);
  say("exchange", 8, send + latency + receive + exchange);
  say("batch", 8, latency + 16 * (send + receive + exchange));
  say("lap", 4, 4 * (send + latency + receive));
  say("after_sent", 1 << 20, 0.02);
  say("eager_limit", 0, 32768);
  say("connection", 0, 0.004);
  say("ranks", 0, 4);
  const bool interleaves = GENERATE(false, true);
  say("held_up", 1 << 20, 2 * (send + latency + receive) + (interleaves ? 30'000 : 1 << 19) / rate);

  calibration::Draft draft;
  calibration::describe_network(calibration::Readings(output), draft);
  const appsim::Target target = machine::parse_resolved(draft.text(R"("name": "known")"));
  CHECK(target.network.latency.seconds() == Approx(latency));
  CHECK(target.network.bandwidth.bytes_per_second == 10'000'000);
  CHECK(target.network.header_size == Bytes{80});
  CHECK(target.network.ack_size == Bytes{120});
  CHECK(target.network.interleave == Bytes{interleaves ? 30'000U : 0U});
  CHECK(target.network.burst == Bytes{3000});
  CHECK(static_cast<double>(target.network.send_buffer) == Approx(0.02 * rate).epsilon(0.01));
  CHECK(target.library.eager_limit == Bytes{32768});
  CHECK(target.library.turnaround_overhead.seconds() == Approx(0).margin(1e-9));
  CHECK(target.library.connection_time == whoa::microseconds(4000));
  for (const Bytes bytes : {Bytes{8}, Bytes{100'000}}) {
    CHECK(target.library.send_overhead.of(bytes).seconds() == Approx(send));
    CHECK(target.library.receive_overhead.of(bytes).seconds() == Approx(receive));
    CHECK(target.library.exchange_overhead.of(bytes).seconds() == Approx(exchange));
  }
}

constexpr double jitter = 120e-6;
constexpr double jittery_one_way = 80e-6;

appsim::Library jittery_library(double exchange, double batch) {
  const std::string output = fmt::format(
      "figure one_way 8 {0} 0\nfigure send 8 0 0\nfigure exchange 8 {1} 0\nfigure batch 8 {2} 0\n"
      "figure lap 4 {3} {4}\nfigure stream 8 1e-6 0\nfigure stream 1024 {5} 0\nfigure both_ways 1024 {5} 0\n"
      "figure after_sent 1000 0 0\nfigure connection 0 0 0\nfigure ranks 0 2 0\n",
      jittery_one_way, exchange, batch, 4 * jittery_one_way, jitter, 1024e-9);
  calibration::Draft draft;
  calibration::describe_network(calibration::Readings(output), draft);
  return machine::parse_resolved(draft.text(R"("name": "jittery")")).library;
}

TEST_CASE("what jitter adds to an exchange is not charged again as an overhead") {
  // With next to no latency, two ranks go at the pace of the later of two even draws: two thirds of their
  // range.
  constexpr double extra = 50e-6;
  const appsim::Library library = jittery_library(jittery_one_way + jitter / 6 + extra, 1);
  CHECK(library.jitter.seconds() == Approx(jitter));
  CHECK(library.exchange_overhead.of(Bytes{8}).seconds() == Approx(extra).epsilon(0.1));
}

TEST_CASE("what a batch hides of an exchange is charged only once") {
  constexpr double exchange = 150e-6;
  const auto with = [](double each) {
    return jittery_library(exchange, exchange + 15 * (jitter / 2 + each));
  };
  const appsim::Library low = with(10e-6);
  const appsim::Library high = with(35e-6);
  CHECK(low.exchange_overhead.of(Bytes{8}).seconds() == Approx(10e-6).epsilon(0.01));
  CHECK(high.exchange_overhead.of(Bytes{8}).seconds() == Approx(35e-6).epsilon(0.01));
  CHECK((low.turnaround_overhead - high.turnaround_overhead).seconds() == Approx(25e-6).epsilon(0.01));
}

}  // namespace
}  // namespace lapse::test
