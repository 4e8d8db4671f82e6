// The delay and analytic models. The first is the second with no load.
#pragma once

#include "netsim/fabric.hpp"
#include "netsim/models/courier.hpp"

namespace lapse::netsim {

class DelayFormula {
 public:
  DelayFormula(const Description& description, std::size_t nodes);

  Durations durations(Time /*start*/, const Message& message) const {
    const Ends trip = between(message.from, message.to);
    if (!fabric_.uniform()) return link_by_link(trip, message.bytes);
    const Time departure = latency_ + usual_bandwidth_.time_for(message.bytes);
    if (usual_hop_ == Time{}) return {departure, departure};
    return {departure + usual_hop_ * fabric_.topology().hops(trip), departure};
  }

  Durations least() const;

 private:
  Durations link_by_link(Ends trip, Bytes bytes) const;
  Time hop_time(Bandwidth link) const;
  Bandwidth left_by_load(Bandwidth link) const;

  Fabric fabric_;
  Time latency_;
  Time hop_latency_;
  double load_;
  Bytes packet_;  // of the other traffic, with its header
  Bandwidth interface_;
  // For a route with no degraded link.
  Bandwidth usual_bandwidth_;
  Time usual_hop_;
};

}  // namespace lapse::netsim
