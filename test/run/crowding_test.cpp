// When a host takes its core to be its own.
#include "lapse/host/crowding.hpp"

#include <unistd.h>

#include <catch2/catch.hpp>

namespace {

using lapse::host::Crowding;
using namespace std::chrono_literals;

struct Host {
  // For a tenth of a second, with these shares of it.
  bool has_room_after(double had, double stolen = 0, double wanted = 1) {
    now += 100ms;
    totals = {totals.wanted + wanted / 10, totals.had + had / 10, totals.stolen + stolen / 10};
    REQUIRE(crowding.wants_reading(now));
    crowding.review(now, totals);
    return crowding.has_room();
  }

  Crowding crowding;
  Crowding::Clock::time_point now;
  Crowding::Reading totals;
};

}  // namespace

TEST_CASE("a host has room if it gets the time that it wants, or a hypervisor takes it") {
  Host host;
  CHECK_FALSE(host.has_room_after(1));
  CHECK(host.has_room_after(1));
  CHECK(host.has_room_after(0.2, 0, 0.2));
  CHECK(host.has_room_after(0.5, 0.45));
  CHECK_FALSE(host.has_room_after(0.5));
  CHECK_FALSE(host.has_room_after(0.5));
  CHECK(host.has_room_after(1));
}

TEST_CASE("a host that starves whenever it spins soon tries only every two seconds") {
  Host host;
  bool spins = false;
  int trials = 0;
  for (int period = 0; period < 300; ++period) {
    spins = host.has_room_after(spins ? 0.5 : 1);
    trials += spins && period >= 90 ? 1 : 0;
  }
  CHECK(trials == 10);
}

TEST_CASE("a reading has the time that was wanted and the time that was had") {
  const auto now = Crowding::Clock::now();
  const Crowding::Reading before = Crowding::read(now, 0s, getpid());
  const Crowding::Reading after = Crowding::read(now + 3s, 1s, getpid());
  CHECK(after.wanted - before.wanted == Approx(2));
  CHECK(after.had > before.had);
  CHECK(after.stolen >= before.stolen);
}
