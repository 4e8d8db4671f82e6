// A network without queues, in which a formula gives each message its times as soon as it is sent.
#pragma once

#include "netsim/models/courier.hpp"

namespace lapse::netsim {

// A Formula has `Durations durations(Time start, const Message&)` for messages between two nodes, and
// `Durations least()`, which none of them undercuts.
template <class Formula>
class FormulaNetwork final : public Network {
 public:
  FormulaNetwork(const Description& description, const Partition& partition, whoa::Kernel& kernel,
                 Listener& listener)
      : formula_(description, partition.nodes()), courier_(description, partition, kernel, listener) {}

  void send(Time start, const Message& message) override {
    if (message.from == message.to) return courier_.deliver_within_node(start, message);
    courier_.deliver(start, formula_.durations(start, message), message);
  }

  Lookahead lookahead() const override {
    const Durations least = formula_.least();
    const Time local =
        std::max(std::min({least.arrival, least.departure, courier_.least_within_node()}), whoa::tick);
    return {.local = local, .onward = local, .remote = std::max(least.arrival, whoa::tick)};
  }

  Time relay_delay() const override { return whoa::never; }

 private:
  Formula formula_;
  Courier courier_;
};

}  // namespace lapse::netsim
