// Finds out whether other programs want this host's core.
#include "lapse/host/crowding.hpp"

#include <unistd.h>

#include <fstream>
#include <string>
#include <utility>

#include "lapse/host/usage.hpp"

namespace lapse::host {
namespace {

std::size_t cores() { return static_cast<std::size_t>(sysconf(_SC_NPROCESSORS_ONLN)); }

double stolen_seconds() {
  constexpr int column = 8;
  std::ifstream file("/proc/stat");
  std::string name;
  double ticks = 0;
  file >> name;
  for (int read = 0; read < column; ++read) file >> ticks;
  return file ? ticks / static_cast<double>(sysconf(_SC_CLK_TCK)) / static_cast<double>(cores()) : 0;
}

}  // namespace

Crowding::Reading Crowding::read(Clock::time_point now, Clock::duration napped, pid_t ranks) {
  return {.wanted = std::chrono::duration<double>(now.time_since_epoch() - napped).count(),
          .had = cpu_seconds_of(0) + cpu_seconds_of(ranks),
          .stolen = stolen_seconds()};
}

bool Crowding::run_queues_are_long(std::size_t awake) {
  double load = 0;
  std::size_t runnable = 0;
  std::ifstream("/proc/loadavg") >> load >> load >> load >> runnable;
  // This process has just woken, so it may be one more than the host usually needs.
  return runnable > cores() + awake;
}

// A host that sleeps is favoured as it wakes, so one good period may only be due to that. Stolen time is no
// reason to stop spinning: a virtual core that has gone idle is the slowest to come back.
void Crowding::review(Clock::time_point now, const Reading& reading) {
  next_reading_ = now + period;
  const std::optional<Reading> last = std::exchange(last_, reading);
  if (!last) return;
  const double wanted = reading.wanted - last->wanted - (reading.stolen - last->stolen);
  const bool has_starved = reading.had - last->had < 0.75 * wanted;
  if (has_room_) backoff_.record(now, has_starved);
  has_room_ = !has_starved && backoff_.allows(now);
}

}  // namespace lapse::host
