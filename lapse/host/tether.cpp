// Keeps a simulator and its packed ranks on one core while they take short turns.
#include "lapse/host/tether.hpp"

#include <algorithm>
#include <vector>

namespace lapse::host {
namespace {

// Now and then it lets go, so that two runs do not stay on the same core.
constexpr int most_reviews = 25;

}  // namespace

void Tether::review(pid_t ranks, Place place, bool wanted) {
  const bool holds = wanted && reviews_held_ < most_reviews;
  if (holds != (reviews_held_ != 0)) {
    const cpu_set_t cores = holds ? core_for(place) : allowed_;
    for (const pid_t process : {0, ranks}) sched_setaffinity(process, sizeof cores, &cores);
  }
  reviews_held_ = holds ? reviews_held_ + 1 : 0;
}

// The cores are dealt to the hosts in turn, so no two choose the same. Each takes one near where it is.
cpu_set_t Tether::core_for(Place place) const {
  std::vector<int> cores;
  for (int core = 0; core < CPU_SETSIZE; ++core) {
    if (CPU_ISSET(core, &allowed_)) cores.push_back(core);
  }
  const std::size_t rounds = cores.size() / place.hosts;
  if (rounds == 0) return allowed_;
  const auto present =
      static_cast<std::size_t>(std::ranges::lower_bound(cores, sched_getcpu()) - cores.begin());
  cpu_set_t chosen{};
  CPU_SET(cores[std::min(present / place.hosts, rounds - 1) * place.hosts + place.number], &chosen);
  return chosen;
}

}  // namespace lapse::host
