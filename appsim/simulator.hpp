// One host's simulator: takes its ranks' events from shared memory, times them, and answers.
#pragma once

#include "appsim/appointments.hpp"
#include "appsim/segment.hpp"

namespace lapse::appsim {

class Simulator {
 public:
  struct Exit {
    std::uint32_t seat;
    int status;
  };

  Simulator(const Target& target, std::size_t ranks, const Execution& execution, whoa::Transport& transport);

  // Does all that can be done without waiting. Says whether ranks or other hosts had brought anything.
  bool turn();

  // Nothing will ever happen again, on any host: the ranks have finished, or are in deadlock.
  bool over() const;
  // Lets the ranks return from MPI_Finalize.
  void release_finished();

  // The packed ranks that have exited since the last call.
  std::vector<Exit> take_exits() { return std::exchange(exits_, {}); }
  void dismiss(std::uint32_t seat) { timekeeper_.dismiss(roster_.at(seat)); }

  const Segment& segment() const { return segment_; }
  const std::vector<RankState>& ranks() const { return roster_.all(); }
  const Totals& totals() const { return timekeeper_.totals(); }
  const whoa::Kernel& kernel() const { return kernel_; }
  std::uint64_t events_reported() const { return events_reported_; }
  std::uint64_t questions() const { return questions_; }

 private:
  bool read_streams();
  void ship_parcels();
  void unload(std::span<const std::byte> freight);
  void answer(RankState& rank);

  Target target_;
  whoa::Kernel kernel_;
  Placement placement_;
  Roster roster_;
  Segment segment_;
  Messaging messaging_;
  Timekeeper timekeeper_;
  std::optional<Appointments> appointments_;  // with other hosts only
  std::vector<shared::ProcessBlock*> visitors_;
  std::vector<shared::Fact> facts_;
  std::vector<Exit> exits_;
  std::uint64_t events_reported_ = 0;
  std::uint64_t questions_ = 0;
};

}  // namespace lapse::appsim
