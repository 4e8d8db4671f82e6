// Keeps a lone simulator and its packed ranks on one core while they take short turns.
#include "lapse/host/tether.hpp"

namespace lapse::host {
namespace {

// Now and then it lets go, so that two runs do not stay on the same core.
constexpr int most_reviews = 25;

}  // namespace

void Tether::review(pid_t ranks, bool wanted) {
  const int core = sched_getcpu();
  const bool holds = wanted && core >= 0 && reviews_held_ < most_reviews;
  if (holds != (reviews_held_ != 0)) cores_.bind({0, ranks}, holds ? core : shared::no_core);
  reviews_held_ = holds ? reviews_held_ + 1 : 0;
}

}  // namespace lapse::host
