// Measures how long the packet model's queues are busy, and how long packets stand in them.
#pragma once

#include <unordered_map>

#include "netsim/topology.hpp"
#include "whoa/series.hpp"

namespace lapse::netsim {

// In picoseconds, which over many links outgrow a Time.
template <class Count>
struct Load {
  Count busy = 0;
  Count queued = 0;  // with at least one packet waiting

  void operator+=(const Load& other) {
    busy += other.busy;
    queued += other.queued;
  }
};

struct LinkUse {
  // The queues after a topology's links are the nodes' interfaces, out and in.
  Link queue = 0;
  Load<std::int64_t> total;
  std::uint64_t bytes = 0;
  Time longest_wait;
  Time last_grant;
  whoa::Series<Load<std::int64_t>> series;

  auto fields() { return std::tie(queue, total, bytes, longest_wait, last_grant, series); }
};

// Of some links, or of all.
struct NetworkUse {
  static constexpr std::size_t most_hottest = 12;

  std::uint64_t links = 0;  // that carried anything
  whoa::Series<Load<__int128_t>> series{256};
  std::vector<LinkUse> hottest;

  void operator+=(const NetworkUse& other);
  auto fields() { return std::tie(links, series, hottest); }
};

class LinkMeter {
 public:
  // The more queues a network has, the coarser is the record of each.
  void prepare_for(std::size_t queues);
  // A queue's turns come in order.
  [[gnu::cold]] void note_turn(Link queue, Time request, Time grant, Time duration, Bytes bytes);

  NetworkUse use() const;

 private:
  std::uint32_t bins_ = 2;
  std::unordered_map<Link, LinkUse> links_;
  NetworkUse all_;
};

}  // namespace lapse::netsim
