// Turns a description into a network.
#include "netsim/build.hpp"

#include <fmt/format.h>

#include "netsim/models/delay_formula.hpp"
#include "netsim/models/formula_network.hpp"

namespace lapse::netsim {

std::string check(const Description& description, std::size_t nodes) {
  if (description.model != Model::delay && description.model != Model::analytic) {
    throw BadDescription("network.model", "only the delay and analytic models are available");
  }
  return fmt::format("{} model, {}", description.model == Model::delay ? "delay" : "analytic",
                     Fabric(description, nodes).topology().outline().summary);
}

std::unique_ptr<Network> build(const Description& description, const Partition& partition,
                               whoa::Kernel& kernel, Listener& listener) {
  check(description, partition.nodes());
  return std::make_unique<FormulaNetwork<DelayFormula>>(description, partition, kernel, listener);
}

}  // namespace lapse::netsim
