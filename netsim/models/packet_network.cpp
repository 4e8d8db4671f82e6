// Moves packets from queue to queue.
#include "netsim/models/packet_network.hpp"

#include <fmt/format.h>

#include "netsim/link_meter.hpp"

namespace lapse::netsim {
namespace {

// An event's step is its message's phase, its packet and its queue, from the highest bits down.
constexpr unsigned queue_bits = 28;
constexpr unsigned packet_bits = 28;
constexpr std::uint64_t most_packets = std::uint64_t{1} << packet_bits;
static_assert(most_links <= std::uint64_t{1} << queue_bits);

// Sets an acknowledgement apart from the message that it is for.
constexpr std::uint8_t ack_phase = 0x80;

bool is_ack(const Message& message) { return (message.phase & ack_phase) != 0; }

Ends trip_of(const Message& message) { return between(message.from, message.to); }

}  // namespace

PacketNetwork::PacketNetwork(const Description& description, const Partition& partition, whoa::Kernel& kernel,
                             Listener& listener)
    : kernel_(kernel),
      partition_(partition),
      queues_(description, partition),
      connections_(description),
      courier_(description, partition, kernel, listener),
      split_(description, queues_.layout(), courier_.least_within_node()),
      channel_(kernel.attach(*this)),
      packet_size_(count(description.packet_size)),
      header_size_(count(description.header_size)),
      ack_size_(count(description.ack_size)),
      burst_(description.burst),
      send_buffer_(description.send_buffer),
      interleaves_(description.interleave != Bytes{0}),
      relays_(queues_.layout().several_hosts && (queues_.layout().interior || ack_size_ != 0)),
      last_entries_(split_.onward > split_.first ? partition.nodes() : 0) {}

void PacketNetwork::send(Time start, const Message& message) {
  if (message.from == message.to) return courier_.deliver_within_node(start, message);
  if (packets_in(message) > most_packets) {
    throw BadDescription(
        "network.packet_size",
        fmt::format("a message of {} bytes is past the limit of {} packets; make them larger",
                    count(message.bytes), most_packets));
  }
  start_trip(start, message);
}

// It takes up time on every link of the way back, and nobody hears of its arrival.
void PacketNetwork::acknowledge(Time arrival, const Message& message) {
  start_trip(arrival, {.from = message.to,
                       .to = message.from,
                       .sequence = message.sequence,
                       .source = message.source,
                       .phase = static_cast<std::uint8_t>(message.phase | ack_phase)});
}

// With a burst, the turn is reckoned from before the request, as far as the link has rested.
[[gnu::always_inline]] inline Time PacketNetwork::take_turn(Stop stop, Time since, Time request,
                                                            Time duration, Bytes bytes) {
  Time grant = queues_.take_turn(stop, request, duration);
  if (burst_ != Bytes{0}) grant = grant - queues_.bandwidth(stop).time_for(burst_);
  if (meter_ != nullptr) note_turn(stop, since, std::max(request, grant), duration, bytes);
  return grant;
}

void PacketNetwork::start_trip(Time start, const Message& message) {
  const Packet packet{.message = message, .stop = queues_.first(trip_of(message))};
  if (may_leave_from_entry(packet)) ++yet_to_leave_;
  const Time request = start + split_.first;
  if (request < kernel_.now() && !last_entries_.empty()) [[unlikely]]
    return enter_overdue(request, packet);
  schedule(queues_.host(trip_of(message), packet.stop), request, packet, {});
}

// Only its own node's messages can tell that the kernel has gone by.
void PacketNetwork::enter_overdue(Time request, const Packet& packet) {
  const Message& message = packet.message;
  if (const Time last = last_entries_[index(message.from)]; last >= request) {
    throw whoa::LateEvent(fmt::format(
        "late event: number {} of source {} is due to leave node {} at {} ps, but one left at {} ps",
        message.sequence, message.source, index(message.from), request.picoseconds, last.picoseconds));
  }
  kernel_.schedule_overdue({order_of(request, message, {}), channel_, whoa::Event::Body(packet)});
}

void PacketNetwork::handle(const whoa::Event& event) {
  const std::uint64_t step = event.order.step;
  Position position{(step >> queue_bits) % most_packets, step % (std::uint64_t{1} << queue_bits)};
  auto packet = event.body.as<Packet>();
  const Time request = event.order.time;
  if (position.queue == 0 && interleaves_ && !is_ack(packet.message)) {
    return packet.has_turn ? leave_connection(request, packet, position.packet)
                           : join_connection(request, packet);
  }
  std::optional<Time> next =
      position.queue == 0 ? enter(request, packet) : forward(request, packet, position).next_request;
  for (++position.queue; next; ++position.queue) {
    // A request at this same moment would be the very next event, so it need not be made one.
    const whoa::Host host = queues_.host(trip_of(packet.message), packet.stop);
    if (*next != request || host != kernel_.here()) return schedule(host, *next, packet, position);
    next = forward(request, packet, position).next_request;
  }
}

void PacketNetwork::join_connection(Time request, const Packet& packet) {
  const Message& message = packet.message;
  const auto [connection, has_turn] =
      connections_.add(request, packet.stop.queue, message, wire_bytes(message, packets_in(message)));
  fill_buffer(connection, request);
  if (has_turn) leave_connection(request, packet, 0);
}

// The next packet is chosen now, and asks for the queue when this one has passed.
void PacketNetwork::leave_connection(Time request, const Packet& packet, std::uint64_t number) {
  const Message& message = packet.message;
  const bool is_tail = number + 1 == packets_in(message);
  if (is_tail && may_leave_from_entry(packet)) --yet_to_leave_;
  Connections::Connection& connection = connections_.of(message);
  Packet leaving{.message = message, .stop = packet.stop, .came = connection.first().since};
  if (send_buffer_ != Bytes{0}) leaving.message.report_departure = false;
  const auto [end, next_request] = forward(request, leaving, {.packet = number});
  if (next_request)
    schedule(queues_.host(trip_of(message), leaving.stop), *next_request, leaving, {number, 1});
  connection.first().since = end;
  connection.note_sent(Bytes{count(wire_bytes(message, number + 1)) - count(wire_bytes(message, number))});
  fill_buffer(connection, end);
  const Connections::Waiting* next = connections_.pass_turn(packet.stop.queue, message, is_tail);
  if (next == nullptr) return;
  // An event sorts after its cause, and another message's might not at the same time.
  const bool goes_on = !is_tail && next->message.to == message.to;
  schedule(kernel_.here(), goes_on ? end : std::max(end, request + whoa::tick),
           {.message = next->message, .stop = queues_.first(trip_of(next->message)), .has_turn = true},
           {.packet = next->next_packet});
}

void PacketNetwork::fill_buffer(Connections::Connection& connection, Time time) {
  if (send_buffer_ == Bytes{0}) return;
  connection.fill(send_buffer_, [&](const Message& message) {
    if (message.report_departure) courier_.departs(time + split_.buffered, message);
  });
}

// Like `forward`, for all of a message's packets at once.
[[gnu::always_inline]] inline std::optional<Time> PacketNetwork::enter(Time request, Packet& packet) {
  if (may_leave_from_entry(packet)) --yet_to_leave_;
  const Message& message = packet.message;
  if (!last_entries_.empty()) last_entries_[index(message.from)] = request;
  const Ends trip = trip_of(message);
  const Stop stop = packet.stop;
  packet.feed = queues_.bandwidth(stop);
  const Bytes bytes = wire_bytes(message, packets_in(message));
  const Time duration = time_for(packet.feed, bytes);
  Time grant = take_turn(stop, request, request, duration, bytes);
  // A whole message takes one turn here, but on a real link an acknowledgement slips in between its packets.
  if (is_ack(message)) grant = std::min(grant, request);
  const Time end = std::max(request, grant + duration);
  if (message.report_departure && send_buffer_ != Bytes{0}) {
    courier_.departs(std::max(request, end - packet.feed.time_for(send_buffer_)) + split_.buffered, message);
    packet.message.report_departure = false;
  } else if (message.report_departure && !queues_.layout().interfaces) {
    courier_.departs(end + split_.departure, message);
  }
  if (queues_.is_last(trip, stop)) {
    for (std::uint64_t full = 1; ack_size_ != 0 && full * packet_size_ <= count(message.bytes); ++full)
      acknowledge(std::max(request, grant + packet.feed.time_for(wire_bytes(message, full))) + split_.arrival,
                  message);
    if (!is_ack(message)) courier_.arrives(end + split_.arrival, message);
    return std::nullopt;
  }
  packet.stop = queues_.after(trip, stop);
  const Time gap = split_.gap(stop.stage, packet.stop.stage);
  packet.came = grant + gap;
  return std::max(request, grant) + gap;
}

// Leaves the packet at its next stop, if it has one.
[[gnu::always_inline]] inline PacketNetwork::Passage PacketNetwork::forward(Time request, Packet& packet,
                                                                            Position position) {
  const Message& message = packet.message;
  const Ends trip = trip_of(message);
  const Stop stop = packet.stop;
  const bool is_tail = (position.packet + 1) * packet_size_ >= count(message.bytes);
  const Bytes through = wire_bytes(message, position.packet + 1);
  Time last_byte = position.queue == 0 ? request : packet.came;
  if (position.queue == 1 && (!interleaves_ || is_ack(message))) {
    last_byte = std::max(request, last_byte + time_for(packet.feed, through));
    if (!is_tail) schedule(kernel_.here(), last_byte, packet, {position.packet + 1, 1});
  }

  // As a difference of totals, so that roundings do not add up over a message.
  const Bandwidth bandwidth = queues_.bandwidth(stop);
  Time duration = time_for(bandwidth, through);
  if (position.packet > 0) duration = duration - bandwidth.time_for(wire_bytes(message, position.packet));
  const Time grant = take_turn(stop, position.queue == 0 ? packet.came : request, request, duration,
                               Bytes{count(through) - count(wire_bytes(message, position.packet))});
  // The head runs ahead, but the last byte cannot leave before a slower link has brought it.
  last_byte = std::max(last_byte, grant + duration);

  if (is_tail && message.report_departure && position.queue == (queues_.layout().interfaces ? 1 : 0)) {
    courier_.departs(last_byte + split_.departure, message);
  }
  if (queues_.is_last(trip, stop)) {
    if (ack_size_ != 0 && (position.packet + 1) * packet_size_ <= count(message.bytes))
      acknowledge(last_byte + split_.arrival, message);
    if (is_tail && !is_ack(message)) courier_.arrives(last_byte + split_.arrival, message);
    return {last_byte, std::nullopt};
  }
  packet.stop = queues_.after(trip, stop);
  const Time gap = split_.gap(stop.stage, packet.stop.stage);
  packet.came = last_byte + gap;
  return {last_byte, std::max(request, grant) + gap};
}

[[gnu::always_inline]] inline void PacketNetwork::schedule(whoa::Host host, Time time, const Packet& packet,
                                                           Position position) {
  kernel_.schedule(host, order_of(time, packet.message, position), channel_, packet);
}

[[gnu::always_inline]] inline whoa::Order PacketNetwork::order_of(Time time, const Message& message,
                                                                  Position position) {
  const std::uint64_t step =
      (std::uint64_t{message.phase} << packet_bits | position.packet) << queue_bits | position.queue;
  return {time, message.source, message.sequence, step};
}

void PacketNetwork::measure(LinkMeter& meter) {
  meter_ = &meter;
  meter.prepare_for(std::max<std::size_t>(queues_.size(), 1));
}

// Without the queue's offset, which depends on the number of hosts.
void PacketNetwork::note_turn(Stop stop, Time request, Time grant, Time duration, Bytes bytes) const {
  const Time offset = split_.offset(stop.stage);
  meter_->note_turn(stop.queue, request - offset, grant - offset, duration, bytes);
}

// The same question comes again at each queue, and a division is slow.
[[gnu::always_inline]] inline Time PacketNetwork::time_for(Bandwidth bandwidth, Bytes bytes) {
  if (bandwidth.bytes_per_second != last_transfer_.bandwidth.bytes_per_second ||
      bytes != last_transfer_.bytes)
    last_transfer_ = {bandwidth, bytes, bandwidth.time_for(bytes)};
  return last_transfer_.time;
}

std::uint64_t PacketNetwork::packets_in(const Message& message) const {
  return count(message.bytes) <= packet_size_ ? 1 : (count(message.bytes) - 1) / packet_size_ + 1;
}

[[gnu::always_inline]] inline Bytes PacketNetwork::wire_bytes(const Message& message,
                                                              std::uint64_t packets) const {
  return Bytes{std::min(count(message.bytes), packets * packet_size_) +
               packets * (is_ack(message) ? ack_size_ : header_size_)};
}

bool PacketNetwork::may_leave_from_entry(const Packet& packet) const {
  const Layout& layout = queues_.layout();
  if (!layout.several_hosts || packet.stop.stage != Stage::entry) return false;
  return layout.interior || partition_.host_of(packet.message.to) != kernel_.here();
}

}  // namespace lapse::netsim
