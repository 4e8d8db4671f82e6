// Runs a list of messages through a network: the product's on any number of hosts, or the reference.
#pragma once

#include <vector>

#include "netsim/description.hpp"
#include "netsim/network.hpp"

namespace lapse::test {

struct Send {
  whoa::Time start;
  netsim::Message message;
};
using Traffic = std::vector<Send>;

// An ordered message whose source is its node, with its departure reported.
void add_message(Traffic& traffic, std::uint32_t from, std::uint32_t to, std::uint64_t bytes,
                 whoa::Time start = {});

struct Timings {
  std::vector<std::int64_t> arrivals;    // by message, in picoseconds
  std::vector<std::int64_t> departures;  // zero where none was asked for
  std::uint64_t events = 0;
  std::uint64_t busy_hosts = 0;  // that executed events of their own
};

// The seed decides the order in which hosts take turns and messages are handed over. Throws if the
// network breaks its contract. A source's messages must be listed in order.
Timings simulate(const netsim::Description& description, std::size_t nodes, const Traffic& traffic,
                 std::size_t hosts = 1, std::uint64_t seed = 0);

Timings simulate_plainly(const netsim::Description& description, std::size_t nodes, Traffic traffic);

}  // namespace lapse::test
