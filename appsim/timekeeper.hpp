// Gives each event on a rank's timeline its time, and decides when a question can be answered.
//
// Timing follows the messages: a rank is timed as far ahead of the kernel as what it waits for is
// known. The kernel's time matters only for what depends on something *not* having happened. For
// that a rank sets an alarm.
#pragma once

#include <queue>

#include "appsim/least_time.hpp"
#include "appsim/messaging.hpp"
#include "appsim/totals.hpp"

namespace lapse::appsim {

class Timekeeper final : public whoa::Handler {
 public:
  Timekeeper(const Target& target, whoa::Kernel& kernel, Roster& roster, Messaging& messaging, Time stop);

  void record(Journal& journal) { journal_ = &journal; }
  void append(const shared::Event& event);
  // Times the rank as far as can be.
  void attend(RankState& rank);
  void handle(const whoa::Event& alarm) override;

  // No rank that is running, or has yet to start, can cause anything sooner that may not be overdue.
  Time limit() const {
    return earliest_effect(
        std::min(running_.least() + lookahead_.onward, entangled_.least() + lookahead_.local));
  }
  Time remote_limit() const { return earliest_effect(running_.least() + lookahead_.remote); }

  const LeastTime& running() const { return running_; }

  // Ranks whose questions can now be answered. The caller empties the list.
  std::vector<RankState*>& answerable() { return answerable_; }
  shared::Answer answer(RankState& rank, std::vector<shared::Fact>& facts);

  // Shows `grant` the seat of each mark that the simulation has passed.
  template <class Grant>
  void pass_marks(Grant grant) {
    for (; !marks_.empty() && marks_.top().first <= settled(); marks_.pop()) grant(marks_.top().second);
  }

  const Totals& totals() const { return totals_; }
  bool all_born() const { return unborn_ == 0; }
  Time stop() const { return stop_; }
  // Some rank would have gone on past the time to stop at.
  bool has_stopped() const { return has_stopped_; }

 private:
  using Mark = std::pair<Time, std::uint32_t>;

  // Every arrival up to and including this time is known.
  Time settled() const { return std::max(kernel_.now() - whoa::tick, last_alarm_); }
  Time earliest_effect(Time of_running) const { return unborn_ != 0 ? Time{} : of_running; }

  Time steady_until(RankState& rank) const;
  Time horizon(const RankState& rank, bool may_cause) const;
  void time_event(RankState& rank, const shared::Event& event);
  bool pass_outside(RankState& rank, Time end);
  bool goes_past_stop(Time time) { return time > stop_ && (has_stopped_ = true); }
  void time_send(RankState& rank, const shared::Event& event);
  void time_polls(RankState& rank, const shared::Event& event);
  void ask(RankState& rank, const shared::Event& event);
  void spend_in_mpi(RankState& rank, Time duration);
  void finish_waiting(RankState& rank);
  void react(RankState& rank);
  bool resume(RankState& rank);
  void set_alarm(RankState& rank);

  const Target& target_;
  whoa::Kernel& kernel_;
  whoa::Channel channel_;
  Roster& roster_;
  Messaging& messaging_;
  Journal* journal_ = nullptr;
  netsim::Lookahead lookahead_;
  Pool<Timeline::Stretch> stretches_;
  LeastTime running_;    // the clocks of running ranks
  LeastTime entangled_;  // of those whose next message may have to go before another of their node
  std::size_t unborn_;
  Time last_alarm_{-1};
  Time stop_;
  bool has_stopped_ = false;
  std::priority_queue<Mark, std::vector<Mark>, std::greater<>> marks_;
  std::vector<RankState*> answerable_;
  Totals totals_;
};

}  // namespace lapse::appsim
