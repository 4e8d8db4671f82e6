// The packet model: hop by hop, cut-through, first come first served on every link.
#pragma once

#include <optional>
#include <vector>

#include "netsim/models/connections.hpp"
#include "netsim/models/courier.hpp"
#include "netsim/models/latency_split.hpp"

namespace lapse::netsim {

// An event is a packet's head asking for a queue. At a route's first queue, one event stands for all of
// a message's packets; at the second, each packet brings on the next. If messages are interleaved, each
// brings on the next at the first queue already.
class PacketNetwork final : public Network, whoa::Handler {
 public:
  PacketNetwork(const Description& description, const Partition& partition, whoa::Kernel& kernel,
                Listener& listener);

  void send(Time start, const Message& message) override;
  Lookahead lookahead() const override { return {split_.first, split_.onward, split_.remote, split_.relay}; }
  Time relay_delay() const override { return relays_ || yet_to_leave_ > 0 ? split_.relay : whoa::never; }
  void measure(LinkMeter& meter) override;

 private:
  struct Packet {
    Message message;
    Stop stop;
    bool has_turn = false;  // it has waited in its connection
    // At the first queue, out of a connection: since when it has waited there.
    // At the second queue: when the message's first byte came, and how fast the rest follows.
    // Further on: when this packet's last byte can have come.
    Time came;
    Bandwidth feed;
  };
  struct Position {
    std::uint64_t packet = 0;
    std::uint64_t queue = 0;  // how many lie behind
  };
  struct Passage {
    Time end;  // when the last byte has passed the queue
    std::optional<Time> next_request;
  };

  void handle(const whoa::Event& event) override;
  std::optional<Time> enter(Time request, Packet& packet);
  void join_connection(Time request, const Packet& packet);
  void leave_connection(Time request, const Packet& packet, std::uint64_t number);
  void fill_buffer(Connections::Connection& connection, Time time);
  Passage forward(Time request, Packet& packet, Position position);
  void start_trip(Time start, const Message& message);
  [[gnu::noinline]] void enter_overdue(Time request, const Packet& packet);
  void acknowledge(Time arrival, const Message& message);
  Time take_turn(Stop stop, Time since, Time request, Time duration, Bytes bytes);
  void schedule(whoa::Host host, Time time, const Packet& packet, Position position);
  [[gnu::cold]] void note_turn(Stop stop, Time request, Time grant, Time duration, Bytes bytes) const;

  static whoa::Order order_of(Time time, const Message& message, Position position);
  Time time_for(Bandwidth bandwidth, Bytes bytes);
  std::uint64_t packets_in(const Message& message) const;
  // What the first `packets` of a message put on a link.
  Bytes wire_bytes(const Message& message, std::uint64_t packets) const;
  bool may_leave_from_entry(const Packet& packet) const;

  whoa::Kernel& kernel_;
  Partition partition_;
  LinkQueues queues_;
  Connections connections_;
  Courier courier_;
  LatencySplit split_;
  LinkMeter* meter_ = nullptr;
  whoa::Channel channel_;
  std::uint64_t packet_size_;
  std::uint64_t header_size_;
  std::uint64_t ack_size_;
  Bytes burst_;
  Bytes send_buffer_;
  struct {
    Bandwidth bandwidth;
    Bytes bytes{};
    Time time;
  } last_transfer_;
  bool interleaves_;
  bool relays_;                     // even a message between two nodes of one host may pass through another
  std::size_t yet_to_leave_ = 0;    // messages before an entry here that may go on to another host
  std::vector<Time> last_entries_;  // by node, if an entry may be overdue
};

}  // namespace lapse::netsim
