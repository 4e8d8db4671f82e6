// The delay and analytic models: what load and degraded links do to a route.
#include "netsim/models/delay_formula.hpp"

#include <cmath>

namespace lapse::netsim {

DelayFormula::DelayFormula(const Description& description, std::size_t nodes)
    : fabric_(description, nodes),
      latency_(description.latency),
      hop_latency_(description.hop_latency),
      load_(description.model == Model::analytic ? description.load : 0),
      packet_(Bytes{count(description.packet_size) + count(description.header_size)}),
      interface_(description.interface_bandwidth),
      usual_bandwidth_(narrower(left_by_load(description.bandwidth), interface_)),
      usual_hop_(hop_time(description.bandwidth)) {}

Durations DelayFormula::least() const {
  // A listed link may be faster than the others, and then has a shorter queue.
  const Time hop = fabric_.uniform() ? usual_hop_ : hop_latency_;
  return {latency_ + hop * fabric_.topology().outline().least_hops, latency_};
}

Durations DelayFormula::link_by_link(Ends trip, Bytes bytes) const {
  Time hops;
  fabric_.topology().walk(trip, [&](Step step) { hops += hop_time(fabric_.bandwidth(step.link)); });
  const Time departure =
      latency_ + narrower(left_by_load(fabric_.narrowest(trip)), interface_).time_for(bytes);
  return {departure + hops, departure};
}

// With the mean wait in an M/D/1 queue of full packets.
Time DelayFormula::hop_time(Bandwidth link) const {
  if (load_ == 0) return hop_latency_;
  const double wait = static_cast<double>(link.time_for(packet_).picoseconds) * load_ / (2 * (1 - load_));
  return hop_latency_ + (wait < 0x1p63 ? Time{std::llround(wait)} : whoa::never);
}

Bandwidth DelayFormula::left_by_load(Bandwidth link) const {
  if (load_ == 0 || link.bytes_per_second == 0) return link;
  const auto taken =
      static_cast<std::uint64_t>(std::round(static_cast<double>(link.bytes_per_second) * load_));
  return {link.bytes_per_second - std::min(taken, link.bytes_per_second - 1)};
}

}  // namespace lapse::netsim
