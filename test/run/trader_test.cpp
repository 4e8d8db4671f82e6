// When two hosts trade their cores.
#include "lapse/host/trader.hpp"

#include <unistd.h>

#include <catch2/catch.hpp>
#include <memory>
#include <thread>

namespace {

using lapse::host::Cores;
using lapse::host::Trader;
using namespace std::chrono_literals;

// This process stands for all the simulators and ranks, so it ends up bound as the last to move was.
class Pair {
 public:
  Pair() {
    for (std::size_t place = 0; place < cores_.numbers().size(); ++place)
      headers_.push_back(std::make_unique<lapse::shared::Header>());
    for (std::size_t place = 0; place < 2 && is_possible(); ++place) {
      std::vector<lapse::shared::Header*> others;
      for (const auto& header : headers_) {
        if (header != headers_[place]) others.push_back(header.get());
      }
      Trader& host = hosts_.emplace_back(cores_, *headers_[place]);
      host.meet(others, place);
      host.review(getpid(), true);
      headers_[place]->tenancy.memory_node = 0;
    }
  }
  Pair(const Pair&) = delete;
  Pair& operator=(const Pair&) = delete;
  ~Pair() { cores_.bind({0}, lapse::shared::no_core); }

  bool is_possible() const { return headers_.size() >= 2; }
  void move_to_other_memory(std::size_t place) { headers_[place]->tenancy.memory_node = 1; }

  // Lets 20 ms pass, of which the hosts starve for these shares. Says whether the first gets an offer out.
  bool offers_after(double first, double second) {
    now_ += 20ms;
    for (std::size_t place = 0; place < 2; ++place) {
      starved_[place] +=
          std::chrono::duration_cast<Trader::Clock::duration>(20ms * (place == 0 ? first : second));
      hosts_[place].publish(starved_[place]);
    }
    hosts_[0].seek_trade(now_);
    return headers_[1]->mail.exchange(false);
  }

  // An offer stands only for a moment, in which the thread may have no core.
  void trade() {
    const int old = hosts_[0].core();
    const std::jthread answering([this](const std::stop_token& stop) {
      while (!stop.stop_requested()) {
        cores_.bind({0}, hosts_[1].core());
        hosts_[1].consider_offer({});
      }
    });
    while (hosts_[0].core() == old) {
      cores_.bind({0}, old);
      offers_after(1, 0);
    }
  }

  std::pair<int, int> cores() const { return {hosts_[0].core(), hosts_[1].core()}; }

 private:
  Cores cores_;
  std::vector<std::unique_ptr<lapse::shared::Header>> headers_;
  std::vector<Trader> hosts_;
  Trader::Clock::time_point now_;
  std::array<Trader::Clock::duration, 2> starved_{};
};

}  // namespace

TEST_CASE("a host offers its core only to one that starves less and has the same memory") {
  Pair pair;
  if (!pair.is_possible()) return;
  const auto before = pair.cores();
  for (int period = 0; period < 50; ++period) {
    CHECK_FALSE(pair.offers_after(0.2, 0.2));
    CHECK_FALSE(pair.offers_after(0.01, 0));
  }
  CHECK_FALSE(pair.offers_after(0, 0.5));
  CHECK(pair.offers_after(0.1, 0));
  CHECK(pair.cores() == before);
  pair.move_to_other_memory(1);
  CHECK_FALSE(pair.offers_after(0.5, 0));
}

TEST_CASE("a host whose offers lead to nothing soon makes one only every two seconds") {
  Pair pair;
  if (!pair.is_possible()) return;
  int offers = 0;
  for (int period = 0; period < 1500; ++period) offers += pair.offers_after(0.5, 0) && period >= 500 ? 1 : 0;
  CHECK(offers == 10);
}

TEST_CASE("after a trade, each host has the core of the other") {
  Pair pair;
  if (!pair.is_possible()) return;
  const auto [first, second] = pair.cores();
  REQUIRE(first != second);
  pair.trade();
  CHECK(pair.cores() == std::pair(second, first));
}
