// The event queue against a sorted set.
#include "whoa/event_queue.hpp"

#include <catch2/catch.hpp>
#include <random>
#include <set>

namespace lapse::test {

TEST_CASE("events leave the queue in order, with many ties and gaps of every size") {
  std::mt19937_64 dice(1);
  whoa::EventQueue queue;
  std::set<whoa::Order> expected;
  whoa::Time now;
  std::uint64_t wrong = 0;
  for (std::uint64_t number = 0; number < 60'000 || !expected.empty(); ++number) {
    wrong += queue.next_time() != (expected.empty() ? whoa::never : expected.begin()->time);
    if (expected.empty() || (number < 60'000 && dice() % 100 < (number / 10'000 % 2 == 0 ? 80 : 25))) {
      const whoa::Time delay{static_cast<std::int64_t>(dice() % 3) << (dice() % 4 == 0 ? dice() % 45 : 0)};
      const whoa::Order order{now + delay, static_cast<std::uint32_t>(dice() % 5), dice() % 3, number};
      expected.insert(order);
      queue.push({.order = order, .body = whoa::Event::Body(number)});
    } else {
      const whoa::Event event = queue.pop();
      wrong += event.order != expected.extract(expected.begin()).value() ||
               event.body.as<std::uint64_t>() != event.order.step;
      now = event.order.time;
    }
  }
  CHECK(wrong == 0);
}

}  // namespace lapse::test
