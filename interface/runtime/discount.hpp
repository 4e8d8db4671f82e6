// Takes off the measured clock what a rank loses to cold caches while the simulator borrows its core.
//
// The simulator goes from core to core, whatever the ranks are doing. So a rank's computations with it and
// without it are alike in the mean, but for that loss.
#pragma once

#include <algorithm>
#include <cstdint>

namespace lapse::interface {

class Discount {
 public:
  // Caches are warm again after `recovery`, which is in the same unit as `time`.
  std::int64_t apply(std::int64_t time, std::int64_t recovery, bool is_lending) {
    if (is_lending && !was_lending_) begin_loan();
    was_lending_ = is_lending;
    const auto exposed = static_cast<double>(std::min(time, recovery));
    Tally& tally = is_lending ? cold_ : warm_;
    tally.time += exposed;
    ++tally.count;
    return is_lending ? time - static_cast<std::int64_t>(share_ * exposed) : time;
  }

 private:
  struct Tally {
    double time = 0;
    double count = 0;
  };

  static constexpr int least_loans = 4;
  static constexpr double loans_remembered = 32;
  static constexpr double most_share = 0.5;

  void begin_loan() {
    if (loans_ < least_loans) {
      ++loans_;
    } else if (cold_.time > 0) {
      share_ = std::clamp(1 - (warm_.time / warm_.count) / (cold_.time / cold_.count), 0.0, most_share);
    }
    for (Tally* tally : {&cold_, &warm_}) {
      tally->time -= tally->time / loans_remembered;
      tally->count -= tally->count / loans_remembered;
    }
  }

  Tally cold_;
  Tally warm_;
  double share_ = 0;
  int loans_ = 0;
  bool was_lending_ = false;
};

}  // namespace lapse::interface
