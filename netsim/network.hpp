// What every network model does: it is given messages, and says when each arrives.
#pragma once

#include "netsim/units.hpp"
#include "whoa/event.hpp"
#include "whoa/transport.hpp"

namespace lapse::netsim {

class LinkMeter;

struct Message {
  using Cargo = whoa::Opaque<32>;

  Node from{};
  Node to{};
  Bytes bytes{};
  // These three name the message, and break its ties in every queue.
  std::uint64_t sequence = 0;
  std::uint32_t source = 0;
  std::uint8_t phase = 0;  // below 128
  // Ordered messages of one source to one node arrive in the order of their sequence numbers, which must
  // also be the order of their calls to `send` and, ties aside, of their starts.
  bool ordered = false;
  bool report_departure = false;
  Cargo cargo;
};

// A model tells of each time as soon as it is certain, which is never later than the time itself.
class Listener {
 public:
  virtual ~Listener() = default;
  // Called on the host of `message.to`.
  virtual void arrives(Time time, const Message& message) = 0;
  // Called on the host of `message.from`: one latency after the last byte has left.
  virtual void departs(Time time, const Message& message) = 0;
};

// Nodes are dealt to hosts in blocks, since neighbours talk most.
class Partition {
 public:
  Partition(std::size_t nodes, std::size_t hosts) : nodes_(nodes), hosts_(hosts) {}

  std::size_t nodes() const { return nodes_; }
  std::size_t hosts() const { return hosts_; }
  whoa::Host host_of(Node node) const {
    return static_cast<whoa::Host>(hosts_ == 1 ? 0 : index(node) * hosts_ / nodes_);
  }

 private:
  std::size_t nodes_;
  std::size_t hosts_;
};

// Lower bounds, all of at least one tick, from the moment that a message is sent.
struct Lookahead {
  Time local;                // to any event, arrival or departure that it causes
  Time onward;               // the same, but for its turn at a queue that serves its sender alone
  Time remote;               // to any that it causes on another host
  Time relay = whoa::never;  // the least that `Network::relay_delay` ever is
};

class Network {
 public:
  virtual ~Network() = default;

  // Called on the host of `message.from`, in no particular order of `start`, but always before the
  // kernel passes `start + lookahead().local`. That limit may be `onward` instead until a node has a message
  // that starts no sooner than one still to be sent. The listener may be called before this returns.
  virtual void send(Time start, const Message& message) = 0;

  virtual Lookahead lookahead() const = 0;

  // The least time from one of the model's events on this host to an event that it causes on another.
  // It is `never` while no message sent from here has yet to leave, if messages only ever go straight
  // from their sender's host to their receiver's.
  virtual Time relay_delay() const = 0;

  // From now on, a model with queues shows the meter every turn that is taken on this host.
  virtual void measure(LinkMeter& /*meter*/) {}
};

}  // namespace lapse::netsim
