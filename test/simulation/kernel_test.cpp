// A host's kernel: overdue events, and catching up with other hosts.
#include "whoa/kernel.hpp"

#include <catch2/catch.hpp>
#include <deque>

namespace lapse::test {
namespace {

using whoa::never;
using whoa::Time;
using Times = std::vector<std::int64_t>;
using Wires = std::array<std::deque<whoa::Batch>, 2>;

class Log final : public whoa::Handler {
 public:
  void handle(const whoa::Event& event) override { times.push_back(event.order.time.picoseconds); }

  Times times;
};

// Has an event at every picosecond from `first` on, any of which might reach the other host a lookahead
// later.
class BusyHost final : whoa::Transport {
 public:
  static constexpr Time lookahead{100};

  BusyHost(Wires& wires, std::uint32_t here, std::int64_t first) : wires_(wires), here_(here) {
    const whoa::Channel channel = kernel_.attach(log_);
    for (std::int64_t time = first; time < 10'000; ++time)
      kernel_.schedule(kernel_.here(), {.order = {Time{time}}, .channel = channel});
  }

  // Handles at most one event, and tells the other host only when it has to stop. Says whether it has worked.
  bool take_moment() {
    if (!pause_) {
      kernel_.receive();
      pause_ = kernel_.catching_up_time();
    }
    if (kernel_.step(*pause_)) return true;
    kernel_.send({.next = kernel_.next_event_time(), .delays = {lookahead, lookahead}});
    pause_.reset();
    return false;
  }

 private:
  whoa::Host here() const override { return whoa::Host{here_}; }
  std::size_t hosts() const override { return 2; }
  void send(whoa::Host to, whoa::Batch batch) override { wires_[index(to)].push_back(std::move(batch)); }
  std::optional<Delivery> receive() override {
    if (wires_[here_].empty()) return std::nullopt;
    Delivery delivery{whoa::Host{1 - here_}, std::move(wires_[here_].front())};
    wires_[here_].pop_front();
    return delivery;
  }

  Wires& wires_;
  std::uint32_t here_;
  whoa::Kernel kernel_{*this};
  Log log_;
  std::optional<Time> pause_;
};

}  // namespace

TEST_CASE("overdue events come first, in order and within the limit, and do not turn time back") {
  whoa::SoloTransport transport;
  whoa::Kernel kernel(transport);
  Log log;
  const whoa::Channel channel = kernel.attach(log);
  const auto at = [&](std::int64_t time) { return whoa::Event{.order = {Time{time}}, .channel = channel}; };
  kernel.schedule(kernel.here(), at(100));
  REQUIRE_FALSE(kernel.step(Time{100}));
  CHECK_THROWS_AS(kernel.schedule(kernel.here(), at(99)), whoa::LateEvent);

  for (const std::int64_t time : {70, 120, 50, 90}) kernel.schedule_overdue(at(time));
  while (kernel.step(Time{90})) {
  }
  CHECK(log.times == Times{50, 70});
  CHECK(kernel.next_event_time() == Time{90});
  CHECK(kernel.now() == Time{100});
  while (kernel.step(never)) {
  }
  CHECK(log.times == Times{50, 70, 90, 100, 120});
}

TEST_CASE("two hosts that start far apart come to work at the same time") {
  Wires wires;
  BusyHost early(wires, 0, 0);
  BusyHost late(wires, 1, GENERATE(100, 250, 1000));
  int together = 0;
  for (int moment = 0; moment < 5000; ++moment) {
    const bool works = early.take_moment();
    together += late.take_moment() && works && moment >= 2000 ? 1 : 0;
  }
  CHECK(together > 2700);
}

}  // namespace lapse::test
