// Takes the turn away from a packed rank that has kept its process to itself for long.
#include "lapse/host/turn_watch.hpp"

#include <utility>

namespace lapse::host {

TurnWatch::TurnWatch(const appsim::Segment& segment) {
  for (std::uint32_t number = 0; number < segment.processes(); ++number) {
    const shared::ProcessBlock& process = segment->process(number);
    if (process.packed && process.seats > 1) packs_.push_back({&process});
  }
}

void TurnWatch::look(Instant now) {
  constexpr std::chrono::seconds longest_turn(1);
  for (auto& [process, running, since] : packs_) {
    const std::pair seen(process->running_seat.load(), process->written.load());
    if (std::exchange(running, seen) != seen || process->asleep.load() || process->pid.load() == 0)
      since = now;
    if (now - since >= longest_turn) kill(process->pid.load(), shared::turn_signal);
  }
}

}  // namespace lapse::host
