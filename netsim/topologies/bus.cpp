// One link that all nodes share, in both directions.
#include <fmt/format.h>

#include "netsim/topologies/kinds.hpp"

namespace lapse::netsim {
namespace {

class Bus final : public Topology {
 public:
  explicit Bus(Vertex nodes) : medium_(nodes) {
    set_outline(
        {.summary = fmt::format("{}-node bus", nodes), .nodes = nodes, .vertices = nodes + 1, .links = 1});
  }

  Step next(Ends trip, Vertex /*at*/) const override { return {0, trip.to}; }
  std::optional<Ends> ends(Link /*link*/) const override { return Ends{medium_, medium_}; }
  Vertex home(Link /*link*/) const override { return 0; }
  std::string switch_name(Vertex /*number*/) const override { return "bus"; }

 private:
  Vertex medium_;
};

}  // namespace

std::unique_ptr<Topology> make_bus(Vertex nodes) { return std::make_unique<Bus>(nodes); }

}  // namespace lapse::netsim
