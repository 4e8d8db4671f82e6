// One switch, with a link to and from every node.
#include <fmt/format.h>

#include "netsim/topologies/kinds.hpp"

namespace lapse::netsim {
namespace {

class Star final : public Topology {
 public:
  explicit Star(Vertex nodes) : hub_(nodes) {
    set_outline({.summary = fmt::format("{}-node star", nodes),
                 .attachment = Attachment::star,
                 .nodes = nodes,
                 .vertices = nodes + 1,
                 .links = 2 * nodes,
                 .least_hops = 2});
  }

  Step next(Ends trip, Vertex at) const override {
    return at == hub_ ? Step{2 * trip.to + 1, trip.to} : Step{2 * at, hub_};
  }
  std::uint32_t hops(Ends /*trip*/) const override { return 2; }
  std::optional<Ends> ends(Link link) const override {
    return link % 2 == 0 ? Ends{link / 2, hub_} : Ends{hub_, link / 2};
  }
  Vertex home(Link link) const override { return link / 2; }
  std::string switch_name(Vertex /*number*/) const override { return "switch"; }

 private:
  Vertex hub_;
};

}  // namespace

std::unique_ptr<Topology> make_star(Vertex nodes) { return std::make_unique<Star>(nodes); }

}  // namespace lapse::netsim
