// Takes the turn away from a packed rank that has kept its process to itself for long.
#pragma once

#include <chrono>
#include <vector>

#include "appsim/segment.hpp"

namespace lapse::host {

class TurnWatch {
 public:
  using Instant = std::chrono::steady_clock::time_point;

  explicit TurnWatch(const appsim::Segment& segment);

  void look(Instant now);

 private:
  struct Pack {
    const shared::ProcessBlock* process;
    // The rank that was last seen running, with the events up to then, and since when.
    std::pair<std::uint32_t, std::uint64_t> running{};
    Instant since = std::chrono::steady_clock::now();
  };

  std::vector<Pack> packs_;  // a rank under a debugger cuts its host's in two
};

}  // namespace lapse::host
