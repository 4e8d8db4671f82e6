// Gives each of the hosts that fill a machine a core, and trades it for that of a neighbour which keeps this
// host waiting. Cores may differ in speed, by their kind or by what shares them, and hosts that keep in step
// would go at the pace of the slowest. If they take turns on it, they go at the mean pace.
#pragma once

#include <optional>
#include <span>

#include "lapse/host/backoff.hpp"
#include "lapse/host/cores.hpp"

namespace lapse::host {

class Trader {
 public:
  using Clock = Backoff::Clock;

  Trader(const Cores& cores, shared::Header& own) : cores_(cores), own_(own) {}

  // `place` is this host's among the neighbours.
  void meet(std::span<shared::Header* const> neighbours, std::size_t place);
  // To be called about 50 times a second.
  void review(pid_t ranks, bool wanted);
  // Before each turn.
  void consider_offer(Clock::time_point now);
  // The time for which the host has had no rank to run since the start.
  void publish(Clock::duration starved);
  // For a host that has nothing to do. It may wait a moment for the answer.
  void seek_trade(Clock::time_point now);

  int core() const { return core_; }

 private:
  struct Partner {
    shared::Header* header;
    Clock::duration difference{};  // between the times for which the two had starved, when last seen
    Clock::duration lead{};        // by which that has grown of late
  };

  const Partner* slowest_partner(Clock::time_point now);
  std::optional<int> offer_to(shared::Header& other) const;
  void move_to(int core, Clock::time_point now);

  const Cores& cores_;
  shared::Header& own_;
  std::vector<Partner> partners_;
  int core_ = shared::no_core;
  pid_t bound_ranks_ = 0;
  Clock::time_point last_look_;
  Clock::time_point last_move_;
  bool asked_last_ = false;  // for the latest trade
  Backoff backoff_{std::chrono::milliseconds(10)};
};

}  // namespace lapse::host
