// What the measured clock takes off for a core that the simulator borrows.
#include "interface/runtime/discount.hpp"

#include <catch2/catch.hpp>
#include <random>

namespace {

constexpr std::int64_t recovery = 50'000;

// The time that is charged over the true one, for computations of random lengths.
double charged_share(double slowdown, std::int64_t longest, int cores) {
  lapse::interface::Discount discount;
  std::mt19937 dice(7);
  double charged = 0;
  double truth = 0;
  for (int spell = 0; spell < 2000; ++spell) {
    const bool is_lending = spell % cores == 0;
    for (int call = 0; call < 200; ++call) {
      const std::int64_t time = std::uniform_int_distribution<std::int64_t>(0, longest)(dice);
      const auto loss =
          static_cast<std::int64_t>((slowdown - 1) * static_cast<double>(std::min(time, recovery)));
      charged += static_cast<double>(discount.apply(is_lending ? time + loss : time, recovery, is_lending));
      truth += static_cast<double>(time);
    }
  }
  return charged / truth;
}

}  // namespace

TEST_CASE("short computations are charged what they take on a core of their own") {
  CHECK(charged_share(GENERATE(1.0, 1.2, 1.8), 10'000, GENERATE(2, 8)) == Approx(1).epsilon(0.01));
}

TEST_CASE("long computations are left as they are") {
  CHECK(charged_share(1.5, 1000 * recovery, 2) == Approx(1).epsilon(0.001));
}

TEST_CASE("at most half of a computation is taken off, and nothing is added") {
  CHECK(charged_share(4, 10'000, 2) == Approx((1 + 4.0 / 2) / 2).epsilon(0.01));
  CHECK(charged_share(0.5, 10'000, 2) == Approx((1 + 0.5) / 2).epsilon(0.01));
}
