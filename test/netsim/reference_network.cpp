// The plain network. Every event lies one tick after the moment that it stands for.
#include "test/netsim/reference_network.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <stdexcept>
#include <utility>

namespace lapse::test {
namespace {

using netsim::Bandwidth;
using netsim::Bytes;
using netsim::Message;
using netsim::Model;
using whoa::tick;

constexpr std::uint8_t ack_phase = 128;

Bandwidth slower(Bandwidth a, Bandwidth b) {
  // Zero is unlimited, and wraps round to the largest number.
  return a.bytes_per_second - 1 < b.bytes_per_second - 1 ? a : b;
}

}  // namespace

ReferenceNetwork::ReferenceNetwork(const netsim::Description& description, std::size_t nodes,
                                   netsim::Listener& listener)
    : description_(description), topology_(netsim::make_topology(description, nodes)), listener_(listener) {
  if (description.model == Model::custom) throw std::invalid_argument("a custom model has no reference");
}

void ReferenceNetwork::send(Time start, const Message& message) {
  const std::uint64_t header =
      count(message.phase >= ack_phase ? description_.ack_size : description_.header_size);
  const bool in_packets = description_.model == Model::packet && message.from != message.to;
  std::uint64_t left = count(message.bytes);
  std::uint64_t before = 0;
  std::uint64_t number = 0;
  do {
    const std::uint64_t data = in_packets ? std::min(left, count(description_.packet_size)) : left;
    left -= data;
    events_.emplace(Key{start + tick, message.source, message.sequence, message.phase, number++, 0},
                    Packet{message, before, data + header, left == 0, Time{}});
    before += data + header;
  } while (left > 0);
}

void ReferenceNetwork::step() {
  const auto [key, packet] = *events_.begin();
  events_.erase(events_.begin());
  if (description_.model == Model::packet && packet.message.from != packet.message.to) {
    const bool is_at_sender = std::get<5>(key) == 0 && packet.message.phase < ack_phase;
    if (description_.interleave != Bytes{0} && is_at_sender) return interleave(key, packet);
    pass_queue(key, packet);
  } else {
    time_by_formula(std::get<0>(key) - tick, packet.message);
  }
}

std::vector<ReferenceNetwork::Queue> ReferenceNetwork::links_of(const Message& message) const {
  std::vector<Queue> links;
  topology_->walk(between(message.from, message.to), [&](netsim::Step step) {
    links.push_back({Queue::Kind::link, step.link, description_.bandwidth});
    for (const auto& degraded : description_.degraded_links) {
      const netsim::Ends ends = *topology_->ends(step.link);
      if (std::set{degraded.from, degraded.to} ==
          std::set{topology_->name(ends.from), topology_->name(ends.to)}) {
        links.back().bandwidth = degraded.bandwidth;
      }
    }
  });
  return links;
}

std::vector<ReferenceNetwork::Queue> ReferenceNetwork::queues_of(const Message& message) const {
  std::vector<Queue> queues = links_of(message);
  const Bandwidth interface = description_.interface_bandwidth;
  if (has_own_links(topology_->outline().attachment)) {
    queues.front().bandwidth = slower(queues.front().bandwidth, interface);
    queues.back().bandwidth = slower(queues.back().bandwidth, interface);
  } else if (interface.bytes_per_second != 0) {
    const netsim::Ends trip = between(message.from, message.to);
    queues.insert(queues.begin(), {Queue::Kind::interface_out, trip.from, interface});
    queues.push_back({Queue::Kind::interface_in, trip.to, interface});
  }
  return queues;
}

void ReferenceNetwork::time_by_formula(Time start, const Message& message) {
  const netsim::Description& network = description_;
  Time latency = network.latency;
  Time hops;
  Bandwidth bandwidth = network.bandwidth;
  if (message.from != message.to) {
    const double load = network.model == Model::analytic ? network.load : 0;
    const Bytes packet{count(network.packet_size) + count(network.header_size)};
    bandwidth = network.interface_bandwidth;
    for (const Queue& link : links_of(message)) {
      const auto service = static_cast<double>(link.bandwidth.time_for(packet).picoseconds);
      hops += network.hop_latency + Time{std::llround(service * load / (2 * (1 - load)))};
      const std::uint64_t whole = link.bandwidth.bytes_per_second;
      const std::uint64_t left = whole - std::llround(static_cast<double>(whole) * load);
      if (whole != 0) bandwidth = slower(bandwidth, {std::max<std::uint64_t>(left, 1)});
    }
  } else if (network.shared_nodes) {
    latency = network.node_latency;
    bandwidth = network.node_bandwidth;
  }
  const Time sending = latency + bandwidth.time_for(message.bytes);
  Time arrival = start + std::max(sending + hops, tick);
  if (message.ordered) {
    Time& last = last_ordered_[{message.source, message.to}];
    arrival = last = std::max(last, arrival);
  }
  if (message.report_departure) listener_.departs(start + std::max(sending, tick), message);
  listener_.arrives(arrival, message);
}

void ReferenceNetwork::interleave(Key key, const Packet& packet) {
  const Time now = std::get<0>(key);
  auto& line = lines_[{packet.message.from, queues_of(packet.message).front().number}];
  Connection& connection = connections_[{packet.message.from, packet.message.to}];
  auto& packets = connection.packets;
  const auto line_up = [&] {
    std::uint64_t ahead = 0;
    for (std::size_t number = 0; number < packets.size(); ++number) {
      const std::uint64_t data = packets[number].second.bytes - count(description_.header_size);
      if (number == connection.in_line && (ahead == 0 || ahead + data <= count(description_.interleave))) {
        line.push_back(&connection);
        ++connection.in_line;
      }
      ahead += data;
    }
  };
  if (!packet.has_turn) {
    const bool was_idle = line.empty();
    packets.emplace_back(key, packet);
    while (!packets.back().second.is_last) {
      ++std::get<4>(key);
      packets.emplace_back(key, events_.extract(key).mapped());
    }
    line_up();
    fill_buffer(connection, now);
    if (!was_idle) return;
  }

  auto [place, leaving] = packets.front();
  std::get<0>(place) = now;
  if (description_.send_buffer != Bytes{0}) leaving.message.report_departure = false;
  const Time end = pass_queue(place, leaving);
  packets.front().second.bytes = 0;
  fill_buffer(connection, end);
  packets.pop_front();
  line.pop_front();
  --connection.in_line;
  line_up();
  if (line.empty()) return;
  auto [next_key, next] = line.front()->packets.front();
  const bool goes_on = !leaving.is_last && next.message.to == leaving.message.to;
  std::get<0>(next_key) = std::max(end, goes_on ? now : now + tick);
  next.has_turn = true;
  events_.emplace(next_key, next);
}

void ReferenceNetwork::fill_buffer(Connection& connection, Time time) {
  if (description_.send_buffer == Bytes{0}) return;
  std::uint64_t left = 0;
  for (auto& [key, packet] : connection.packets) {
    left += packet.bytes;
    if (left > count(description_.send_buffer)) return;
    if (packet.is_last && std::exchange(packet.message.report_departure, false))
      listener_.departs(time - tick + std::max(description_.latency, Time{3}), packet.message);
  }
}

// Returns when the last byte has passed.
whoa::Time ReferenceNetwork::pass_queue(Key key, Packet packet) {
  auto& [time, source, sequence, phase, number, passed] = key;
  const std::vector<Queue> queues = queues_of(packet.message);
  const Queue& queue = queues[passed];
  Time& busy_until = busy_until_[{queue.kind, queue.number}];
  // A link that has rested is busy for as long as any, but lets through what it will have paid for in time.
  const Time credit = queue.bandwidth.time_for(description_.burst);
  const Time duration = queue.bandwidth.time_for(Bytes{packet.bytes_before + packet.bytes}) -
                        queue.bandwidth.time_for(Bytes{packet.bytes_before});
  Time start = std::max(time, busy_until) - credit;
  // An acknowledgement does not wait for its own node's messages.
  if (phase >= ack_phase && passed == 0) start = std::min(start, time);
  const Time grant = std::max(time, start);
  busy_until = std::max(time, busy_until) + duration;
  packet.last_byte = std::max({packet.last_byte, time, start + duration});

  const Message& message = packet.message;
  const bool is_link = queue.kind == Queue::Kind::link;
  const bool is_first_link = is_link && (passed == 0 || queues[passed - 1].kind != Queue::Kind::link);
  if (packet.is_last && message.report_departure &&
      (description_.send_buffer == Bytes{0} ? is_first_link : passed == 0)) {
    const Time left = std::max(time, packet.last_byte - queue.bandwidth.time_for(description_.send_buffer));
    listener_.departs(left - tick + std::max(description_.latency, Time{3}), message);
  }
  if (++passed == queues.size()) {
    if (phase >= ack_phase) return packet.last_byte;
    const Time arrival =
        packet.last_byte - tick + std::max(description_.latency + description_.hop_latency, Time{4});
    if (packet.is_last) listener_.arrives(arrival, message);
    if (description_.ack_size != Bytes{0} &&
        packet.bytes == count(description_.packet_size) + count(description_.header_size)) {
      send(arrival, {.from = message.to,
                     .to = message.from,
                     .sequence = sequence,
                     .source = source,
                     .phase = static_cast<std::uint8_t>(phase + ack_phase)});
    }
    return packet.last_byte;
  }
  const Time hop = is_link && queues[passed].kind == Queue::Kind::link ? description_.hop_latency : Time{};
  time = grant + hop;
  packet.last_byte += hop;
  events_.emplace(key, packet);
  return packet.last_byte - hop;
}

}  // namespace lapse::test
