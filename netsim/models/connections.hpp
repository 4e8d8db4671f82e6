// The messages that wait at their senders when a network interleaves them. Those from one node to another
// form a connection, which may have only so much data lined up for the first queue.
#pragma once

#include <deque>
#include <list>
#include <unordered_map>

#include "netsim/network.hpp"
#include "netsim/topology.hpp"

namespace lapse::netsim {

class Connections {
 public:
  explicit Connections(const Description& description)
      : packet_size_(count(description.packet_size)), most_in_line_(count(description.interleave)) {}

  struct Waiting {
    Message message;
    Time since;  // its next packet has waited
    std::uint64_t next_packet = 0;
    std::uint64_t through = 0;  // the connection's bytes up to its end
  };

  class Connection {
   public:
    Waiting& first() { return messages_.front(); }
    // Calls `departs` once for each message with no more than `buffer` bytes left before its end.
    template <class Departs>
    void fill(Bytes buffer, Departs departs) {
      for (; unbuffered_ != messages_.end() && unbuffered_->through - sent_ <= count(buffer); ++unbuffered_)
        departs(unbuffered_->message);
    }
    void note_sent(Bytes bytes) { sent_ += count(bytes); }

   private:
    friend Connections;

    std::list<Waiting> messages_;
    std::list<Waiting>::iterator unbuffered_ = messages_.end();
    std::uint64_t sent_ = 0;
    // The first packet that is not in the line.
    std::list<Waiting>::iterator held_ = messages_.end();
    std::uint64_t held_packet_ = 0;
    std::uint64_t data_in_line_ = 0;
  };

  struct Joined {
    Connection& connection;
    bool has_turn;  // nothing else was waiting
  };

  Joined add(Time now, Link queue, const Message& message, Bytes on_wire);
  Connection& of(const Message& message) { return connections_.at(key(message.from, index(message.to))); }
  // After a packet of `message`. Returns whose turn is next, or null.
  const Waiting* pass_turn(Link queue, const Message& message, bool was_tail);

 private:
  static std::uint64_t key(Node from, std::uint64_t other) { return other << 32U | index(from); }

  using Line = std::deque<Connection*>;  // once for each packet

  void line_up(Connection& connection, Line& line) const;
  std::uint64_t data_in(const Message& message, std::uint64_t packet) const;

  std::uint64_t packet_size_;
  std::uint64_t most_in_line_;
  std::unordered_map<std::uint64_t, Connection> connections_;
  std::unordered_map<std::uint64_t, Line> lines_;  // by node and queue
};

}  // namespace lapse::netsim
