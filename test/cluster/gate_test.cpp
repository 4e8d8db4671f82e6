// The gate lets in those who know the secret, and no others. All calls go to the loopback.
#include "lapse/host/gate.hpp"

#include <arpa/inet.h>
#include <poll.h>

#include <catch2/catch.hpp>
#include <future>

namespace lapse::host {
namespace {

std::string port_of(const Gate& gate) { return gate.address().substr(gate.address().rfind(':') + 1); }

// Keeps the gate until the call has ended, and returns the sockets that it has admitted.
std::vector<Descriptor> keep(Gate& gate, const std::future<Descriptor>& call) {
  std::vector<Descriptor> admitted;
  while (call.wait_for(std::chrono::seconds(0)) != std::future_status::ready) {
    pollfd watch{gate.descriptor(), POLLIN};
    poll(&watch, 1, 10);
    if (auto socket = gate.admit()) admitted.push_back(std::move(*socket));
  }
  return admitted;
}

Descriptor call_plainly(const Gate& gate, std::string_view text) {
  Descriptor caller(socket(AF_INET, SOCK_STREAM, 0));
  sockaddr_in address{
      AF_INET, htons(static_cast<std::uint16_t>(std::stoi(port_of(gate)))), {htonl(INADDR_LOOPBACK)}};
  REQUIRE(connect(caller.number(), reinterpret_cast<sockaddr*>(&address), sizeof address) == 0);
  REQUIRE(write(caller.number(), text.data(), text.size()) == std::ssize(text));
  return caller;
}

}  // namespace

TEST_CASE(
    "a host is admitted once, by one of several addresses, while others call with nothing or nonsense") {
  Gate gate;
  std::vector<Descriptor> others;
  for (const std::size_t bytes : {0, 10, 64, 1000})
    others.push_back(call_plainly(gate, std::string(bytes, 'x')));
  auto call =
      std::async(std::launch::async, pass_gate, "127.0.0.1,127.0.0.2:" + port_of(gate), gate.secret(), 30);
  const std::vector<Descriptor> admitted = keep(gate, call);
  REQUIRE(admitted.size() == 1);
  const Descriptor host = call.get();
  char letter = 'a';
  REQUIRE(write(host.number(), &letter, 1) == 1);
  letter = 0;
  REQUIRE(read(admitted.front().number(), &letter, 1) == 1);
  CHECK(letter == 'a');
}

TEST_CASE("the secret of another run does not open the gate") {
  Gate gate;
  auto call = std::async(std::launch::async, pass_gate, "127.0.0.1:" + port_of(gate), Gate().secret(), 1);
  CHECK(keep(gate, call).empty());
  CHECK_THROWS_WITH(call.get(), Catch::Contains("cannot reach lapse-run"));
}

}  // namespace lapse::host
