// Chooses the offsets of the packet model's queues.
#include "netsim/models/latency_split.hpp"

namespace lapse::netsim {
namespace {

using whoa::never;
using whoa::tick;

Time share(Time time, std::int64_t parts) { return std::max(tick, Time{time.picoseconds / parts}); }

// How much of `room` passing between hosts needs. Time spent before the first queue is worth as much as
// time at one crossing: it lets the network run ahead of the ranks.
Time kept_for_crossings(const Layout& layout, Time room, Time hop) {
  if (!layout.several_hosts) return {};
  if (!layout.interior) return share(room, 2);
  if (layout.own_links && layout.spread) return {};
  if (layout.own_links || layout.interfaces) return std::min(share(room, 3), layout.spread ? hop : never) * 2;
  return layout.starts_at_home ? Time{} : share(room, 2);
}

}  // namespace

LatencySplit::LatencySplit(const Description& description, const Layout& layout, Time least_within_node)
    : hop(description.hop_latency) {
  // The last link's hop latency is paid once, like the latency. The floors allow a tick for each step
  // from sender to entry, interior, exit and receiver, whatever the layout.
  const Time to_arrival = std::max(description.latency + hop, tick * 4);
  const Time to_departure = std::max(description.latency, tick * 3);
  const Time room = to_departure - tick;
  const Time kept = kept_for_crossings(layout, room, hop);
  // Beyond the latency within a node, this part would add nothing to the local lookahead.
  first = std::clamp(room - kept, tick, least_within_node);

  const bool ends = layout.own_links || layout.interfaces;
  const Time part = ends && kept > Time{} ? share(room - first, 2) : Time{};
  const Time end_hop = layout.own_links ? hop : Time{};
  // On a lone host a packet asks for its second queue as it gets its first, which spares an event.
  interior_offset = layout.several_hosts ? first + part : first - end_hop;
  exit_offset = layout.several_hosts && !layout.interior ? to_arrival - tick : interior_offset + part;
  inward = end_hop + (interior_offset - first);
  outward = end_hop + (exit_offset - interior_offset);
  across = end_hop + (exit_offset - first);
  arrival = to_arrival - exit_offset;
  departure = to_departure - (layout.interfaces ? interior_offset : first);
  buffered = to_departure - first;

  // With no exit, the last link need not be on the receiver's host.
  relay = ends ? across : arrival;
  if (layout.interior && ends) relay = std::min({relay, inward, outward});
  if (layout.interior && layout.spread) relay = std::min(relay, hop);
  if (!layout.starts_at_home) relay = std::min(relay, departure);
  const Time past_entry = first + (layout.interior ? inward : across);
  remote = ends ? past_entry : layout.starts_at_home ? first + relay : first;

  // A connection's later packets and acknowledgements come to an entry without a send.
  const bool has_one_sender = ends && !description.shared_nodes && description.interleave == Bytes{0} &&
                              description.ack_size == Bytes{0};
  onward = layout.several_hosts && has_one_sender ? std::min({past_entry, to_departure, least_within_node})
                                                  : first;
}

}  // namespace lapse::netsim
