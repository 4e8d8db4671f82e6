// The delay, analytic and packet models, written plainly and run in strict order of time. It shares only
// the topologies with the product.
#pragma once

#include <deque>
#include <map>
#include <tuple>
#include <vector>

#include "netsim/network.hpp"
#include "netsim/topology.hpp"

namespace lapse::test {

class ReferenceNetwork {
 public:
  using Time = whoa::Time;

  ReferenceNetwork(const netsim::Description& description, std::size_t nodes, netsim::Listener& listener);

  // `start` is not before the last step. The message's first event lies one tick after it.
  void send(Time start, const netsim::Message& message);
  // `never` if there is nothing to do.
  Time next_time() const { return events_.empty() ? whoa::never : std::get<0>(events_.begin()->first); }
  // Executes the earliest event. The listener hears of a time no later than that time.
  void step();

 private:
  struct Queue {
    enum class Kind { link, interface_out, interface_in };
    Kind kind;
    std::uint32_t number;
    netsim::Bandwidth bandwidth;
  };
  struct Packet {
    netsim::Message message;
    std::uint64_t bytes_before = 0;  // of its message, with headers
    std::uint64_t bytes = 0;
    bool is_last = true;
    Time last_byte;
    bool has_turn = false;
  };
  // Time, source, sequence, phase, packet, and queues passed.
  using Key = std::tuple<Time, std::uint32_t, std::uint64_t, std::uint8_t, std::uint64_t, std::size_t>;

  // What one node has yet to send to another, if messages are interleaved.
  struct Connection {
    std::deque<std::pair<Key, Packet>> packets;
    std::size_t in_line = 0;  // so many of the first
  };

  std::vector<Queue> links_of(const netsim::Message& message) const;
  std::vector<Queue> queues_of(const netsim::Message& message) const;
  void time_by_formula(Time start, const netsim::Message& message);
  void interleave(Key key, const Packet& packet);
  void fill_buffer(Connection& connection, Time time);
  Time pass_queue(Key key, Packet packet);

  netsim::Description description_;
  std::unique_ptr<netsim::Topology> topology_;
  netsim::Listener& listener_;
  std::multimap<Key, Packet> events_;
  std::map<std::pair<Queue::Kind, std::uint32_t>, Time> busy_until_;
  std::map<std::pair<netsim::Node, netsim::Node>, Connection> connections_;
  std::map<std::pair<netsim::Node, std::uint32_t>, std::deque<Connection*>> lines_;  // by first queue
  std::map<std::pair<std::uint32_t, netsim::Node>, Time> last_ordered_;
};

}  // namespace lapse::test
