// Where along a route the packet model spends its latencies.
//
// A queue may run late by any fixed amount, its offset, without changing whom it serves first. So the
// latency that a message pays once can be paid in parts, wherever packets pass between hosts and
// lookahead is needed. The parts depend on the layout; their sum along a route does not.
#pragma once

#include "netsim/models/link_queues.hpp"

namespace lapse::netsim {

struct LatencySplit {
  LatencySplit(const Description& description, const Layout& layout, Time least_within_node);

  // From a turn at one queue to the request at the next.
  Time gap(Stage from, Stage to) const {
    if (from == Stage::entry) return to == Stage::exit ? across : inward;
    return to == Stage::exit ? outward : hop;
  }

  Time offset(Stage stage) const {
    return stage == Stage::entry ? first : stage == Stage::interior ? interior_offset : exit_offset;
  }

  Time interior_offset;
  Time exit_offset;
  Time first;  // from the start to the first queue
  Time inward;
  Time hop;
  Time outward;
  Time across;     // from an entry straight to an exit
  Time arrival;    // after the last byte has passed the last queue
  Time departure;  // after it has passed the first link
  Time buffered;   // the same, after it has entered the first queue's buffer

  Time onward;  // the least from a start to anything beyond an entry that has one sender; else `first`
  Time relay;   // the least of these parts that can lie between two hosts
  Time remote;  // the least from a start to another host
};

}  // namespace lapse::netsim
