// Asks a user's model for delays, and holds it to its least.
#include "netsim/models/custom_formula.hpp"

#include <fmt/format.h>

namespace lapse::netsim {

CustomFormula::CustomFormula(const Description& description, std::size_t nodes)
    : fabric_(description, nodes),
      interface_(description.interface_bandwidth),
      plugin_(description.plugin, "network.plugin", "lapse_model") {
  functions_ = plugin_.create<lapse_model_plugin>(description, nodes, least_.picoseconds);
  plugin_.require(functions_.delays != nullptr, "delays");
  if (least_ < Time{}) {
    plugin_.refuse(
        fmt::format("its least delay is {} ps; declare one that is not negative", least_.picoseconds));
  }
}

Durations CustomFormula::durations(Time start, const Message& message) const {
  const Ends trip = between(message.from, message.to);
  const lapse_message question{
      .start = start.picoseconds,
      .bytes = count(message.bytes),
      .bytes_per_second = narrower(fabric_.narrowest(trip), interface_).bytes_per_second,
      .from = trip.from,
      .to = trip.to,
      .hops = fabric_.topology().hops(trip)};
  const auto [arrival, departure] = functions_.delays(plugin_.self(), &question);
  if (std::min(arrival, departure) < least_.picoseconds) {
    plugin_.refuse(
        fmt::format("{} bytes from node {} to node {} {} after {} ps, below its least delay of {} ps; "
                    "declare a lower one",
                    question.bytes, trip.from, trip.to, arrival <= departure ? "arrive" : "depart",
                    std::min(arrival, departure), least_.picoseconds));
  }
  return {Time{arrival}, Time{departure}};
}

}  // namespace lapse::netsim
