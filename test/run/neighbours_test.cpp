// Batches between hosts on one machine, which go by a lane or as parcels.
#include "lapse/host/neighbours.hpp"

#include <catch2/catch.hpp>
#include <random>

namespace {

using namespace lapse;

constexpr std::size_t hosts = 3;

// Neighbours that have room for each other's memory must not need it.
class NoTransport final : public whoa::Transport {
 public:
  explicit NoTransport(whoa::Host here) : here_(here) {}
  whoa::Host here() const override { return here_; }
  std::size_t hosts() const override { return ::hosts; }
  void send(whoa::Host /*to*/, whoa::Batch /*batch*/) override { FAIL("a batch went by the transport"); }
  std::optional<Delivery> receive() override { return std::nullopt; }

 private:
  whoa::Host here_;
};

struct Host {
  Host(const appsim::Placement& placement, whoa::Host here)
      : segment({}, placement, placement.ranks_on(here), {}), transport(here), neighbours(transport) {}

  appsim::Segment segment;
  NoTransport transport;
  host::Neighbours neighbours;
};

std::deque<Host> connected_hosts() {
  const appsim::Placement placement({}, hosts, hosts);
  std::deque<Host> all;
  host::SegmentAddresses addresses;
  for (std::size_t number = 0; number < hosts; ++number)
    addresses.push_back(all.emplace_back(placement, static_cast<whoa::Host>(number)).segment.address());
  for (Host& one : all) one.neighbours.connect(addresses, one.segment, ~std::uint64_t{0});
  return all;
}

}  // namespace

TEST_CASE("batches of any size reach a neighbour whole and in order, however far it lags") {
  std::mt19937 random(GENERATE(1U, 2U, 3U));
  std::deque<Host> all = connected_hosts();
  std::array<std::deque<whoa::Batch>, hosts> under_way;
  const auto receive = [&] {
    const auto delivery = all[0].neighbours.receive();
    if (!delivery) return false;
    std::deque<whoa::Batch>& expected = under_way.at(index(delivery->from));
    REQUIRE(!expected.empty());
    REQUIRE(delivery->batch == expected.front());
    expected.pop_front();
    return true;
  };
  for (int round = 0; round < 200; ++round) {
    for (auto sends = random() % 30; sends != 0; --sends) {
      const std::size_t from = 1 + random() % (hosts - 1);
      whoa::Batch batch(random() % 1200);
      for (std::byte& byte : batch) byte = static_cast<std::byte>(random());
      under_way.at(from).push_back(batch);
      all[from].neighbours.send(whoa::Host{0}, batch);
    }
    for (auto receives = random() % 40; receives != 0; --receives) receive();
  }
  while (receive()) continue;
  for (const auto& left : under_way) CHECK(left.empty());
}

TEST_CASE("a simulator does not sleep through a batch") {
  const whoa::Batch batch(GENERATE(8U, 8000U));
  std::deque<Host> all = connected_hosts();
  Host& sleeper = all[0];
  sleeper.segment->awake = 0;
  const std::uint32_t rings = sleeper.segment->bell.rings();

  all[1].neighbours.send(whoa::Host{0}, batch);
  CHECK(sleeper.segment->bell.rings() == rings);
  CHECK(!sleeper.neighbours.may_doze());

  REQUIRE(sleeper.neighbours.receive());
  REQUIRE(sleeper.neighbours.may_doze());
  all[2].neighbours.send(whoa::Host{0}, batch);
  CHECK(sleeper.segment->bell.rings() != rings);
}
