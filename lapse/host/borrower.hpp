// Takes a lone simulator from core to core while its isolated ranks fill them all. Each rank then has spells
// with and without it, from which the measured clock learns what it costs them in cold caches.
#pragma once

#include <chrono>

#include "lapse/host/cores.hpp"

namespace lapse::host {

class Borrower {
 public:
  using Clock = std::chrono::steady_clock;

  Borrower(const Cores& cores, shared::Tenancy& tenancy) : cores_(cores), tenancy_(tenancy) {}

  void review(bool wanted) {
    if (wanted == (next_move_ != Clock::time_point::max())) return;
    next_move_ = wanted ? Clock::time_point::min() : Clock::time_point::max();
    if (!wanted) move_to(shared::no_core);
  }

  // Before each turn.
  void go_round(Clock::time_point now) {
    if (now < next_move_) return;
    next_move_ = now + stay;
    move_to(cores_.numbers()[moves_++ % cores_.numbers().size()]);
  }

 private:
  // Long against the time in which caches recover, and short against a drift in the cores' speed.
  static constexpr std::chrono::milliseconds stay{3};

  void move_to(int core) {
    cores_.bind({0}, core);
    tenancy_.borrowed_core.store(core, std::memory_order_relaxed);
  }

  const Cores& cores_;
  shared::Tenancy& tenancy_;
  Clock::time_point next_move_ = Clock::time_point::max();
  std::size_t moves_ = 0;
};

}  // namespace lapse::host
