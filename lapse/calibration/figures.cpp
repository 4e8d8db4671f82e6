// Turns the probe's readings into the figures of a machine file.
#include "lapse/calibration/figures.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <random>
#include <utility>

#include "lapse/text/quantities.hpp"

namespace lapse::calibration {
namespace {

constexpr std::uint64_t smallest = 8;
constexpr double packet = 4096;
constexpr double batch = 16;

std::string percent(double share) { return fmt::format("{:.0f} %", 100 * share); }

// The geometric mean, and a few words on the range.
std::pair<double, std::string> mean_of(const Readings::Series& series, double unit) {
  double logs = 0;
  double least = HUGE_VAL;
  double most = 0;
  for (const auto& [number, reading] : series) {
    logs += std::log(reading.value);
    least = std::min(least, reading.value);
    most = std::max(most, reading.value);
  }
  return {
      std::exp(logs / static_cast<double>(series.size())),
      fmt::format("the mean of {} loops, from {:.3g} to {:.3g}", series.size(), least / unit, most / unit)};
}

Readings::Series ratios(const Readings& readings, const std::string& above, const std::string& below) {
  Readings::Series series = readings.series(above);
  for (auto& [number, reading] : series) reading.value /= readings.value(below, number);
  return series;
}

double limit_of(const Readings& readings, const std::string& name) {
  return readings.has(name) ? readings.value(name) : HUGE_VAL;
}

std::string limit_text(double limit) { return std::isinf(limit) ? "\"unlimited\"" : size_text(limit); }

// How the time of a small message divides. A batch of exchanges hides all latencies but one, which leaves the
// overheads.
struct SmallMessage {
  explicit SmallMessage(const Readings& readings)
      : one_way(readings.value("one_way")),
        exchange(std::max(readings.value("exchange") - one_way, 0.0)),
        in_batch((readings.value("batch") - readings.value("exchange")) / (batch - 1)),
        latency(std::clamp(readings.value("exchange") - in_batch, one_way / 10, one_way * 0.95)) {}

  double one_way;
  double exchange;
  double in_batch;  // what each further message adds
  double latency;
};

// What the way between two ranks leaves of each size's time goes to the overheads at its ends.
struct Ends {
  Ends(const Readings& readings, const std::function<double(double)>& transit, double jitter) {
    std::vector<Point> sending;
    double start = 0;
    for (const auto& [bytes, one_way] : readings.series("one_way")) {
      const double room = std::max(one_way.value - transit(static_cast<double>(bytes)) - jitter / 2, 0.0);
      const bool is_eager = readings.series("send").contains(bytes);
      const double inside =
          is_eager ? std::clamp(readings.value("send", bytes) - jitter / 2, 0.0, 0.7 * room) : start;
      if (bytes == smallest) start = inside;
      sending.push_back({bytes, inside, one_way.value});
    }
    send = fit_pieces(sending);
    std::vector<Point> receiving;
    for (const auto& [bytes, one_way] : readings.series("one_way")) {
      const double rest =
          one_way.value - transit(static_cast<double>(bytes)) - jitter / 2 - cost_at(send, bytes);
      receiving.push_back({bytes, std::max(rest, 0.0), one_way.value});
    }
    receive = fit_pieces(receiving);

    double worst = 0;
    std::vector<double> scatters;
    for (const auto& [bytes, one_way] : readings.series("one_way")) {
      const double modelled =
          cost_at(send, bytes) + jitter / 2 + transit(static_cast<double>(bytes)) + cost_at(receive, bytes);
      worst = std::max(worst, std::abs(modelled / one_way.value - 1));
      scatters.push_back(one_way.scatter / one_way.value);
    }
    std::ranges::sort(scatters);
    verdict = fmt::format("The fit is within {} at {} sizes. A size's own readings typically scatter by {}.",
                          percent(worst), scatters.size(), percent(scatters[scatters.size() / 2]));
  }

  Pieces send;
  Pieces receive;
  std::string verdict;
};

double best_rate(const Readings::Series& series) {
  double best = 0;
  for (const auto& [bytes, reading] : series)
    best = std::max(best, static_cast<double>(bytes) / reading.value);
  return best;
}

std::string best_rate_text(const Readings::Series& series) {
  return text::size(static_cast<std::uint64_t>(best_rate(series))) + "/s";
}

void describe_shared_memory(const Readings& node, Draft& draft) {
  const SmallMessage small(node);
  const double eager_limit = limit_of(node, "eager_limit");
  const Ends ends(node, [&](double bytes) { return small.latency * (bytes > eager_limit ? 3 : 1); }, 0);
  std::vector<Point> extra;
  for (const auto& [bytes, exchange] : node.series("exchange")) {
    // A receipt is on its way back while the receiver is still busy.
    const auto size = static_cast<double>(bytes);
    const double one_way = node.value("one_way", bytes);
    const bool waits_for_receipt = size > limit_of(node, "inline_limit") && size <= eager_limit;
    extra.push_back({bytes, std::max(exchange.value - one_way - (waits_for_receipt ? small.latency : 0), 0.0),
                     exchange.value});
  }
  draft.set("node.refetch_rate", "\"unlimited\"", "`lapse fit` finds a program's own");
  const Readings::Reading& jobs = node.series("one_way").begin()->second;
  draft.set("node.latency", time_text(small.latency),
            fmt::format("with its overheads, a small message takes {}, and from job to job {} to {}",
                        text::duration(jobs.value), text::duration(jobs.least), text::duration(jobs.most)));
  draft.remark("node",
               fmt::format("Messages reach {} one way, and {} each way at once. The cores do that copying,",
                           best_rate_text(node.series("one_way")), best_rate_text(node.series("exchange"))));
  draft.set("node.bandwidth", "\"unlimited\"", "so its rates are among the library's overheads.");
  draft.remark("library", "Within a node. " + ends.verdict);
  draft.set("library.node_eager_limit", limit_text(eager_limit));
  draft.set("library.node_inline_limit", limit_text(limit_of(node, "inline_limit")));
  draft.set("library.node_send_overhead", cost_text(ends.send));
  draft.set("library.node_receive_overhead", cost_text(ends.receive));
  draft.set("library.node_exchange_overhead", cost_text(fit_pieces(extra)));
}

// A link, from the time that it takes for each message of a stream.
struct Link {
  explicit Link(const Readings& network) {
    const double one_way = 1 / best_rate(network.series("stream"));
    // Only if a quarter of a packet is limited by the link, not by the rate of messages, does it show a
    // header. An exchange shows more of it, since in a stream TCP merges messages.
    for (const auto& [name, least] :
         {std::pair("stream", network.value("stream")), {"both_ways", network.value("batch") / batch}}) {
      const double quarter = network.value(name, static_cast<std::uint64_t>(packet / 4));
      const double worth = quarter / one_way;
      if (quarter > 1.5 * least && worth < packet / 2)
        header = std::max((worth - packet / 4) / (1 - worth / packet), header);
    }
    header = std::round(header);
    rate = (1 + header / packet) / one_way;
    both_ways_factor = std::max(1 / best_rate(network.series("both_ways")) / one_way, 1.0);

    // A token bucket shows as messages that arrive sooner than the link could have carried them.
    std::vector<double> savings;
    const double small = network.value("one_way");
    for (const auto& [bytes, reading] : network.series("one_way")) {
      const double sent = wire(static_cast<double>(bytes));
      if (sent / rate > 6 * small && savings.size() < 3)
        savings.push_back(sent - (reading.value - small) * rate);
    }
    std::ranges::sort(savings);
    if (!savings.empty() && savings.front() > small * rate / 2) burst = savings[savings.size() / 2];
  }

  double wire(double bytes) const { return bytes + header * std::max(std::ceil(bytes / packet), 1.0); }
  double transfer(double bytes) const { return std::max(wire(bytes) - burst, 0.0) / rate; }

  double rate = 0;
  double header = 0;
  double both_ways_factor = 1;
  double burst = 0;
};

// How much longer than a lone message jitter alone makes a step in which each of a ring of ranks sends to the
// next. Each must wait for the later of two sends.
double cost_of_jitter_in_ring(std::size_t ranks, double jitter, double latency) {
  constexpr int steps = 4000;
  std::mt19937 dice;
  std::vector<double> clocks(ranks);
  for (int step = 0; step < steps; ++step) {
    for (double& clock : clocks) clock += jitter * static_cast<double>(dice()) / std::mt19937::max();
    double previous = clocks.back();
    for (double& clock : clocks) {
      const double arrival = std::exchange(previous, clock) + latency;
      clock = std::max(clock, arrival);
    }
  }
  return clocks.front() / steps - (jitter / 2 + latency);
}

// A small message waits for what a large one has lined up, which may be all that is left of it.
void describe_interleaving(const Readings& network, const Link& link, Draft& draft) {
  const auto& [bytes, trip] = *network.series("held_up").begin();
  const double wait = std::max(trip.value - 2 * network.value("one_way"), 0.0);
  const double ahead = std::max(wait * link.rate, packet);
  draft.set("network.interleave", size_text(ahead < static_cast<double>(bytes) / 3 ? ahead : 0),
            fmt::format("a small message waited {} behind about {} for another node", text::duration(wait),
                        text::size(bytes / 2)));
}

}  // namespace

void describe_node(const Readings& node, std::size_t ranks_per_node, Draft& draft) {
  draft.set("node.ranks", std::to_string(ranks_per_node));
  const auto [count, counts] = mean_of(node.series("alone"), 1e-12);
  draft.set("node.instruction_time", time_text(count), counts + " ps; `lapse fit` finds a program's own");
  if (node.value("ranks") > 1 && node.value("ranks") <= node.value("cores")) {
    const auto [slowdown, slowdowns] = mean_of(ratios(node, "together", "alone"), 1);
    draft.set("node.slowdown", fmt::format("{:.3f}", std::max(slowdown, 1.0)),
              fmt::format("with {} cores at work: {}", node.value("ranks"), slowdowns));
    const auto [unevenness, unevennesses] = mean_of(ratios(node, "slowest", "together"), 1);
    draft.set("node.unevenness", fmt::format("{:.3f}", unevenness),
              "the slowest core against the mean one: " + unevennesses);
  } else {
    draft.set("node.slowdown", "1", "not measured, for want of cores");
  }

  const auto set = [&](const std::string& key, const std::string& name, const std::string& json) {
    const Readings::Reading reading = node.series(name).begin()->second;
    draft.set("library." + key, json, "its readings scatter by " + percent(reading.scatter / reading.value));
  };
  for (const std::string name : {"poll", "clock"})
    set(name + "_overhead", name, time_text(std::max(node.value(name), 1e-9)));
  for (const std::string name : {"copy", "reduce", "pack"})
    set(name + "_rate", name, rate_text(node.bytes_per_second(name)));

  const double latency = node.has("one_way") && ranks_per_node > 1 ? SmallMessage(node).latency : 0;
  std::vector<Point> to_self;
  for (const auto& [bytes, reading] : node.series("self")) {
    const int trips = static_cast<double>(bytes) > limit_of(node, "eager_limit") ? 3 : 1;
    to_self.push_back({bytes, std::max(reading.value - trips * latency, 0.0), reading.value});
  }
  draft.set("library.self_overhead", cost_text(fit_pieces(to_self)));
  if (node.has("one_way")) describe_shared_memory(node, draft);
}

void describe_network(Readings network, Draft& draft) {
  network.make_rising("one_way");
  const SmallMessage small(network);
  const Link link(network);
  const double eager_limit = limit_of(network, "eager_limit");
  // An even spread is twice as wide as its quartiles are apart, and a lap adds up those of its hops. Its mean
  // is part of a message's time, and leaves only the rest to the latency.
  const auto& [hops, lap] = *network.series("lap").begin();
  const double jitter = std::min(2 * lap.scatter / std::sqrt(static_cast<double>(hops)), 1.5 * small.one_way);
  const double latency = std::max(
      std::min(small.latency, small.one_way - jitter / 2) - link.transfer(smallest), small.one_way / 10);
  const Ends ends(
      network,
      [&](double bytes) {
        return latency + link.transfer(bytes) + (bytes > eager_limit ? 2 * (latency + link.transfer(0)) : 0);
      },
      jitter);

  draft.remark("library", "Between nodes. " + ends.verdict);
  draft.set("library.eager_limit", limit_text(eager_limit));
  draft.set("library.asynchronous_progress",
            network.has("asynchronous") && network.value("asynchronous") != 0 ? "true" : "false");
  draft.set("library.send_overhead", cost_text(ends.send));
  draft.set("library.receive_overhead", cost_text(ends.receive));
  const double explained =
      cost_of_jitter_in_ring(static_cast<std::size_t>(network.value("ranks")), jitter, latency);
  // Of what is left, each message bears as much as a batch shows, and the exchange as a whole the rest.
  const double extra = std::max(small.exchange - explained, 0.0);
  const double each =
      std::clamp(small.in_batch - (small.one_way - latency - link.transfer(smallest)), 0.0, extra);
  draft.set("library.exchange_overhead", time_text(each));
  draft.set("library.turnaround_overhead", time_text(extra - each));
  draft.set("library.gap", time_text(network.value("stream")),
            "the time for each of a stream of small messages");
  draft.set("library.jitter", time_text(jitter));
  draft.set("library.connection_time", time_text(network.value("connection")),
            "the mean of a few connections");

  draft.set("network.model", "\"packet\"");
  draft.set(
      "network.topology", R"({ "kind": "star" })",
      fmt::format("assumed: {} nodes cannot show the shape of a larger network", network.value("ranks")));
  draft.set("network.latency", time_text(latency),
            fmt::format("a small message takes {} with its overheads", text::duration(small.one_way)));
  const Readings::Reading stream = network.series("stream").rbegin()->second;
  draft.set("network.bandwidth", rate_text(link.rate),
            fmt::format("a stream's data reaches {}, and its readings scatter by {}",
                        best_rate_text(network.series("stream")), percent(stream.scatter / stream.value)));
  draft.set("network.packet_size", size_text(packet));
  draft.set("network.header_size", size_text(link.header));
  draft.set("network.ack_size", size_text((link.both_ways_factor - 1) * link.wire(packet)),
            fmt::format("both ways at once, a stream takes {} longer", percent(link.both_ways_factor - 1)));
  draft.set("network.burst", size_text(link.burst));
  if (network.has("held_up")) describe_interleaving(network, link, draft);
  const auto& [sent, after] = *network.series("after_sent").begin();
  const double buffered =
      std::min((after.value - 4 * small.one_way) * link.rate, link.wire(static_cast<double>(sent)));
  draft.set("network.send_buffer", size_text(buffered), "seen in a message of " + text::size(sent));
}

}  // namespace lapse::calibration
