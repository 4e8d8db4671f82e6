// Decides when a host's ranks compute in slices, and keeps them going while they do. Slices cost switches,
// so they are used only while hosts stand idle and ranks have questions. With or without them, it keeps
// neighbouring simulators together while these can get on by themselves.
#pragma once

#include <chrono>
#include <optional>

#include "appsim/simulator.hpp"
#include "lapse/host/job.hpp"
#include "lapse/host/neighbours.hpp"

namespace lapse::host {

class Pacer {
 public:
  using Clock = std::chrono::steady_clock;

  Pacer(appsim::Simulator& simulator, const Neighbours& neighbours, Slices slices)
      : simulator_(simulator), neighbours_(neighbours), slices_(slices) {}

  // Before each turn, with the time for which the simulator has waited for other hosts since the start.
  void review(Clock::time_point now, Clock::duration waited);
  // Between the simulator's `advance` and its `publish`.
  void hand_out_slices();
  // After `publish`. Says whether the ranks that can go on had better wait: a few more windows may release
  // others, and then one switch serves them all.
  bool lingers();
  // For a host that has nothing to do. Says whether it has set paused ranks to work.
  bool fill_idle_moment();

 private:
  bool only_windows_hold_up() const;
  whoa::Time least_of(
      std::atomic<std::int64_t> shared::Pace::* shown) const;  // here and among the neighbours

  appsim::Simulator& simulator_;
  const Neighbours& neighbours_;
  Slices slices_;
  bool has_sliced_ = false;
  std::optional<Clock::time_point> lingering_until_;
  whoa::Time reached_;  // by the kernel, when the host last thought of lingering
  Clock::time_point next_review_;
  Clock::time_point period_start_ = Clock::now();
  Clock::duration waited_before_{};
  std::uint64_t questions_before_ = 0;
};

}  // namespace lapse::host
