// What all models share: telling times to the listener on the right host, and messages within a node.
#pragma once

#include "netsim/description.hpp"
#include "netsim/models/arrival_order.hpp"
#include "whoa/kernel.hpp"

namespace lapse::netsim {

// From the start of a message that meets no queue.
struct Durations {
  Time arrival;
  Time departure;
};

class Courier final : whoa::Handler {
 public:
  Courier(const Description& description, const Partition& partition, whoa::Kernel& kernel,
          Listener& listener)
      : partition_(partition),
        kernel_(kernel),
        listener_(listener),
        channel_(kernel.attach(*this)),
        node_latency_(description.shared_nodes ? description.node_latency : description.latency),
        node_bandwidth_(description.shared_nodes ? description.node_bandwidth : description.bandwidth) {}
  Courier(const Courier&) = delete;
  Courier& operator=(const Courier&) = delete;

  [[gnu::always_inline]] void arrives(Time time, const Message& message) {
    if (told_at_once(time, message.to)) return listener_.arrives(time, message);
    announce(time, message.to, {message, true});
  }

  void departs(Time time, const Message& message) {
    if (told_at_once(time, message.from)) return listener_.departs(time, message);
    announce(time, message.from, {message, false});
  }

  void deliver(Time start, Durations durations, const Message& message) {
    Time arrival = start + std::max(durations.arrival, whoa::tick);
    if (message.ordered) arrival = order_.hold_back(message, arrival, kernel_.now());
    if (message.report_departure) departs(start + std::max(durations.departure, whoa::tick), message);
    arrives(arrival, message);
  }

  void deliver_within_node(Time start, const Message& message) {
    const Time duration = node_latency_ + node_bandwidth_.time_for(message.bytes);
    deliver(start, {duration, duration}, message);
  }

  Time least_within_node() const { return std::max(node_latency_, whoa::tick); }

 private:
  struct News {
    Message message;
    bool is_arrival;
  };

  // A time out of range is left to the kernel, which refuses it.
  bool told_at_once(Time time, Node node) const {
    return partition_.host_of(node) == kernel_.here() && time != whoa::never;
  }

  [[gnu::noinline]] void announce(Time time, Node node, const News& news) {
    const whoa::Order order{time, news.message.source, news.message.sequence, news.message.phase};
    kernel_.announce(partition_.host_of(node), {order, channel_, whoa::Event::Body(news)});
  }

  void handle(const whoa::Event& event) override {
    const auto [message, is_arrival] = event.body.as<News>();
    is_arrival ? listener_.arrives(event.order.time, message) : listener_.departs(event.order.time, message);
  }

  Partition partition_;
  whoa::Kernel& kernel_;
  Listener& listener_;
  whoa::Channel channel_;
  Time node_latency_;
  Bandwidth node_bandwidth_;
  ArrivalOrder order_;
};

}  // namespace lapse::netsim
