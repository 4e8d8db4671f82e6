// One host's simulator: takes its ranks' events from shared memory, times them, and answers.
#pragma once

#include "appsim/appointments.hpp"
#include "appsim/origin.hpp"
#include "appsim/segment.hpp"

namespace lapse::appsim {

class Simulator {
 public:
  struct Exit {
    std::uint32_t seat;
    int status;
  };

  Simulator(const Target& target, std::size_t ranks, const Execution& execution, whoa::Transport& transport);

  // From now on, tells these what happens.
  void record(Journal& journal, netsim::LinkMeter& meter) {
    timekeeper_.record(journal);
    messaging_.record(journal, meter);
  }
  // No message that has yet to be sent can start before this.
  Time earliest_send() const { return kernel_.now() - messaging_.network().lookahead().onward; }

  // Takes the events that ranks have reported, and says whether there were any.
  bool read_streams();
  // Does all that can be done without waiting, and says whether other hosts had brought anything.
  bool advance();
  // It has stopped short of that, so that other hosts hear of its progress and need not wait.
  bool has_just_caught_up() const { return has_just_caught_up_; }
  // Passes the outcome on to other hosts and to the ranks. Says whether that opened a window.
  bool publish();
  // Those whose ranks can go on since `publish`.
  bool has_processes_to_wake() const { return !to_wake_.empty(); }
  void wake_processes();
  // For a host that has nothing else to do.
  void wake_paused_ranks();
  // How often either has woken any.
  std::uint64_t wakings() const { return wakings_; }
  // Before `publish`: lets paused ranks compute on until they are past the next event on any host.
  void hand_out_slices(Time next_event);

  // Nothing will ever happen again, on any host: the ranks have finished, or are in deadlock.
  bool over() const;
  // Lets the ranks return from MPI_Finalize.
  void release_finished();

  // The packed ranks that have exited before MPI_Init since the last call.
  std::vector<Exit> take_exits() { return std::exchange(exits_, {}); }
  // What the rank has reported so far is all, so that others need not wait for more.
  void cut_off(std::uint32_t seat) {
    timekeeper_.append(
        {.kind = shared::Event::Kind::fail, .site = segment_->rank(seat).site.load(), .seat = seat});
  }

  const Target& target() const { return target_; }
  const Placement& placement() const { return placement_; }
  Time limit() const { return timekeeper_.limit(); }
  Time stop() const { return timekeeper_.stop(); }
  bool has_stopped() const { return timekeeper_.has_stopped(); }
  const Segment& segment() const { return segment_; }
  const std::vector<RankState>& ranks() const { return roster_.all(); }
  const Totals& totals() const { return timekeeper_.totals(); }
  const whoa::Kernel& kernel() const { return kernel_; }
  std::uint64_t events_reported() const { return events_reported_; }
  std::uint64_t questions() const { return questions_; }

 private:
  void settle();
  void ship_parcels();
  void unload(std::span<const std::byte> freight);
  void answer(RankState& rank);
  void satisfy(std::uint32_t seat, shared::Need need);

  Target target_;
  whoa::Kernel kernel_;
  Placement placement_;
  std::vector<Rank> seated_;
  Roster roster_;
  Segment segment_;
  Origin origin_;
  Messaging messaging_;
  Timekeeper timekeeper_;
  std::optional<Appointments> appointments_;  // with other hosts only
  std::vector<shared::ProcessBlock*> visitors_;
  std::vector<shared::ProcessBlock*> to_wake_;
  std::vector<shared::Fact> facts_;
  std::vector<Exit> exits_;
  std::uint64_t events_reported_ = 0;
  std::uint64_t questions_ = 0;
  std::uint64_t wakings_ = 0;
  bool released_ = false;
  bool has_just_caught_up_ = false;
  bool has_barriers_ = false;      // and so no use for surveys
  bool has_read_streams_ = false;  // since it last advanced
};

}  // namespace lapse::appsim
