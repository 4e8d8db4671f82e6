// Finds what the ranks' own clocks show at simulated time zero. They have run since the epoch, and
// MPI_Init returns when the last rank has reached it.
#pragma once

#include "appsim/shared.hpp"
#include "whoa/kernel.hpp"

namespace lapse::appsim {

class Origin final : public whoa::Handler {
 public:
  Origin(whoa::Kernel& kernel, std::int64_t& latest)
      : kernel_(kernel), channel_(kernel.attach(*this)), latest_(latest) {}

  void note_start(std::int64_t time) { latest_ = std::max(latest_, time); }

  // For when all ranks here have started. It reaches other hosts before any promise that lets their time
  // begin.
  void tell_other_hosts() {
    if (std::exchange(told_, true)) return;
    for (std::size_t number = 0; number < kernel_.hosts(); ++number) {
      const auto host = static_cast<whoa::Host>(number);
      if (host != kernel_.here())
        kernel_.announce(host, {.channel = channel_, .body = whoa::Event::Body(latest_)});
    }
  }

  void handle(const whoa::Event& event) override { note_start(event.body.as<std::int64_t>()); }

 private:
  whoa::Kernel& kernel_;
  whoa::Channel channel_;
  std::int64_t& latest_;
  bool told_ = false;
};

}  // namespace lapse::appsim
