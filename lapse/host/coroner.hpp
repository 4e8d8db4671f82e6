// Looks out for ranks that fail or end, and says what became of the first that failed in simulated time.
#pragma once

#include "lapse/host/applications.hpp"

namespace lapse::host {

class Coroner {
 public:
  Coroner(appsim::Simulator& simulator, Applications& applications)
      : simulator_(simulator), applications_(applications) {}

  void inspect();
  // From now on ranks are past MPI_Finalize, and may exit.
  void release() { released_ = true; }

  bool has_failure() const { return !cases_.empty(); }
  bool killed_from_outside() const {
    return has_failure() && cases_.front().signal != 0 && cases_.front().record == nullptr;
  }
  // One that has exited with status 0 without calling MPI_Init, or -1.
  std::int64_t absent_rank() const { return absent_rank_; }
  // The later it is asked for, the more of the failed rank's timeline may have been timed.
  Ending verdict() const;

 private:
  struct Case {
    std::uint32_t seat = 0;
    int status = 0;
    int signal = 0;
    std::string reason;
    const shared::Failure* record = nullptr;  // the rank's own
    bool presumed = false;                    // until its wrapper script tells more
  };

  void note_death(const Applications::Death& death);
  void note_exit(std::uint32_t seat, int status);
  void look_behind_wrappers();
  void open(Case found);
  whoa::Time time_of(const Case& one) const;
  std::string describe_moment(const appsim::RankState& rank) const;

  appsim::Simulator& simulator_;
  Applications& applications_;
  std::vector<Case> cases_;                                // one for each rank
  std::optional<Applications::Death> first_unsuccessful_;  // after MPI_Finalize
  std::int64_t absent_rank_ = -1;
  std::uint32_t next_wrapper_ = 0;
  bool released_ = false;
};

}  // namespace lapse::host
