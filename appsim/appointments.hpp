// Surveys the timelines of stopped ranks for the sends that concern other hosts.
#pragma once

#include <optional>

#include "appsim/timekeeper.hpp"

namespace lapse::appsim {

class Appointments {
 public:
  Appointments(const Placement& placement, const whoa::Kernel& kernel, const Messaging& messaging,
               const Timekeeper& timekeeper, std::size_t seats, std::size_t surveys_at_once);

  // The rank's timeline or stage may have changed.
  void invalidate(RankState& rank) {
    if (rank.surveyed) stale_.push_back(&rank);
    rank.surveyed = false;
  }

  const whoa::Outlook& outlook();

 private:
  void survey(RankState& rank);

  const Placement& placement_;
  const whoa::Kernel& kernel_;
  const Messaging& messaging_;
  const Timekeeper& timekeeper_;
  std::size_t surveys_at_once_;
  // Each stopped rank's least delay from its release to a send: one not surveyed, and one to each host.
  LeastTime unforeseen_;
  std::vector<std::optional<LeastTime>> foreseen_;
  std::vector<std::vector<whoa::Host>> hosts_by_seat_;
  std::vector<RankState*> stale_;
  whoa::Outlook outlook_;
};

}  // namespace lapse::appsim
