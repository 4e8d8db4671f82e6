// Looks out for ranks that fail or end, and says what became of the first that failed.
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

  bool has_failure() const { return case_.has_value(); }
  bool killed_from_outside() const { return case_ && case_->signal != 0 && !case_->recorded; }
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
    bool recorded = false;  // by the rank itself
    bool presumed = false;  // until its wrapper script tells more
  };

  void note_death(const Applications::Death& death);
  void note_exit(std::uint32_t seat, int status);
  void look_behind_wrappers();
  void open(Case found);
  std::string describe_moment(const appsim::RankState& rank) const;

  appsim::Simulator& simulator_;
  Applications& applications_;
  std::optional<Case> case_;
  std::optional<Applications::Death> first_unsuccessful_;  // after MPI_Finalize
  std::int64_t absent_rank_ = -1;
  std::uint32_t next_wrapper_ = 0;
  bool released_ = false;
};

}  // namespace lapse::host
