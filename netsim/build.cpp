// Turns a description into a network.
#include "netsim/build.hpp"

#include <fmt/format.h>

#include "netsim/models/custom_formula.hpp"
#include "netsim/models/delay_formula.hpp"
#include "netsim/models/formula_network.hpp"
#include "netsim/models/packet_network.hpp"

namespace lapse::netsim {
namespace {

void check_quantities(const Description& description) {
  constexpr std::uint64_t most_packet_bytes = std::uint64_t{1} << 34U;
  const auto require = [](bool holds, const char* key, const char* problem_and_cure) {
    if (!holds) throw BadDescription(key, problem_and_cure);
  };
  const auto require_time = [&](Time time, const char* key) {
    require(time >= Time{} && time <= whoa::microseconds(86'400'000'000), key,
            "give a time from zero to a day");
  };
  require_time(description.latency, "network.latency");
  require_time(description.hop_latency, "network.hop_latency");
  require_time(description.node_latency, "node.latency");
  require(count(description.packet_size) > 0 && count(description.packet_size) <= most_packet_bytes,
          "network.packet_size", "give a size from 1 byte to 16 GiB");
  require(count(description.header_size) <= most_packet_bytes, "network.header_size",
          "give a size of at most 16 GiB");
  require(description.load >= 0 && description.load < 1, "network.load",
          "give a share of at least 0 and below 1, since a full link's queue grows without end");
}

std::string describe_model(const Description& description, std::size_t nodes) {
  switch (description.model) {
    case Model::delay:
      return "delay model";
    case Model::analytic:
      return fmt::format("analytic model at load {}", description.load);
    case Model::packet:
      return "packet model";
    case Model::custom:
      break;
  }
  return fmt::format("model of {}", CustomFormula(description, nodes).file_name());
}

}  // namespace

std::string check(const Description& description, std::size_t nodes) {
  check_quantities(description);
  const Fabric fabric(description, nodes);
  return fmt::format("{}, {}", describe_model(description, nodes), fabric.topology().outline().summary);
}

std::unique_ptr<Network> build(const Description& description, const Partition& partition,
                               whoa::Kernel& kernel, Listener& listener) {
  check_quantities(description);
  if (description.model == Model::packet) {
    return std::make_unique<PacketNetwork>(description, partition, kernel, listener);
  }
  if (description.model == Model::custom) {
    return std::make_unique<FormulaNetwork<CustomFormula>>(description, partition, kernel, listener);
  }
  return std::make_unique<FormulaNetwork<DelayFormula>>(description, partition, kernel, listener);
}

}  // namespace lapse::netsim
