// What a message costs the ranks at its two ends, which depends on how far apart they are.
#pragma once

#include "appsim/placement.hpp"
#include "appsim/scramble.hpp"

namespace lapse::appsim {

class Overheads {
 public:
  Overheads(const Target& target, const Placement& placement)
      : library_(target.library),
        placement_(placement),
        far_{&library_.send_overhead, &library_.receive_overhead, &library_.exchange_overhead},
        near_(target.node.ranks == 1 ? far_
                                     : Costs{either(library_.node_send_overhead, far_.send),
                                             either(library_.node_receive_overhead, far_.receive),
                                             either(library_.node_exchange_overhead, far_.exchange)}),
        self_(library_.self_overhead.pieces.empty() ? near_
                                                    : Costs{&library_.self_overhead, &nothing_, &nothing_}),
        is_uniform_(near_ == far_ && self_ == far_) {}
  Overheads(const Overheads&) = delete;
  Overheads& operator=(const Overheads&) = delete;

  Time least_send(Rank from, Rank to, Bytes bytes) const { return between(from, to).send->of(bytes); }
  Time send(Rank from, Rank to, Bytes bytes, std::uint64_t sequence) const {
    const Time least = least_send(from, to, bytes);
    if (library_.jitter == Time{} || share_node(from, to)) return least;
    const std::uint64_t dice = scramble({library_.jitter_seed, index(from), sequence});
    return least +
           Time{static_cast<std::int64_t>(dice % static_cast<std::uint64_t>(library_.jitter.picoseconds))};
  }
  Time receive(Rank from, Rank to, Bytes bytes) const { return between(from, to).receive->of(bytes); }
  Time exchange(Rank from, Rank to, Bytes bytes) const { return between(from, to).exchange->of(bytes); }
  Time turnaround(Rank from, Rank to) const {
    return library_.turnaround_overhead == Time{} || share_node(from, to) ? Time{}
                                                                          : library_.turnaround_overhead;
  }
  // What the overheads leave for the network to carry.
  Bytes carried(Rank from, Rank to, Bytes bytes) const {
    return from == to && !library_.self_overhead.pieces.empty() ? Bytes{0} : bytes;
  }
  // The gap is the network card's, so a way with a send overhead of its own has none.
  Time gap(Rank from, Rank to, Bytes bytes) const {
    return between(from, to).send == far_.send ? library_.gap.of(bytes) : Time{};
  }

 private:
  struct Costs {
    const Cost* send;
    const Cost* receive;
    const Cost* exchange;

    bool operator==(const Costs&) const = default;
  };

  static const Cost* either(const Cost& given, const Cost* otherwise) {
    return given.pieces.empty() ? otherwise : &given;
  }
  bool share_node(Rank one, Rank other) const { return placement_.node_of(one) == placement_.node_of(other); }
  const Costs& between(Rank from, Rank to) const {
    if (is_uniform_) return far_;
    return from == to ? self_ : share_node(from, to) ? near_ : far_;
  }

  const Library& library_;
  const Placement& placement_;
  Cost nothing_;
  Costs far_;
  Costs near_;
  Costs self_;
  bool is_uniform_;
};

}  // namespace lapse::appsim
