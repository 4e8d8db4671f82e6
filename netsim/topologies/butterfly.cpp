// A k-ary n-fly. A packet rides a wire whose number starts as its sender's, and each stage of switches
// replaces one digit of that number, highest first, by the receiver's.
#include "netsim/topologies/kinds.hpp"
#include "netsim/topologies/sizing.hpp"

namespace lapse::netsim {
namespace {

class Butterfly final : public Topology {
 public:
  Butterfly(const TopologyDescription& description, Vertex nodes)
      : radix_(description.radix), stages_(description.levels) {
    require_few_levels("levels", stages_);
    if (radix_ == 1) refuse_topology("radix", "a switch needs at least 2 inputs");
    if (radix_ == 0) {
      radix_ = stages_ == 0 ? 4 : 2;
      while (stages_ != 0 && power(radix_, stages_) < nodes) ++radix_;
    }
    if (stages_ == 0) {
      stages_ = 1;
      while (power(radix_, stages_) < nodes) ++stages_;
    }
    const std::string summary = fmt::format("{}-stage butterfly of radix {}", stages_, radix_);
    const std::uint64_t room = power(radix_, stages_);
    const std::uint64_t vertices = room + room / radix_ * stages_;
    require_room("levels", summary, room, nodes);
    require_within_limits("levels", summary, vertices, room, room * (stages_ + 1));
    wires_ = static_cast<Vertex>(room);
    rows_ = wires_ / radix_;
    for (std::uint32_t stage = 0; stage < stages_; ++stage) {
      weights_.push_back(static_cast<Vertex>(power(radix_, stages_ - 1 - stage)));
    }
    set_outline({.summary = summary,
                 .attachment = stages_ == 1 ? Attachment::star : Attachment::switched,
                 .nodes = wires_,
                 .vertices = static_cast<Vertex>(vertices),
                 .links = wires_ * (stages_ + 1),
                 .least_hops = stages_ + 1});
  }

  Step next(Ends trip, Vertex at) const override {
    if (at < wires_) return {at, end_of(0, at)};
    const std::uint32_t stage = (at - wires_) / rows_;
    const Vertex wire = trip.to - trip.to % weights_[stage] + trip.from % weights_[stage];
    return {(stage + 1) * wires_ + wire, end_of(stage + 1, wire)};
  }

  std::uint32_t hops(Ends /*trip*/) const override { return stages_ + 1; }

  std::optional<Ends> ends(Link link) const override {
    const std::uint32_t stage = link / wires_;
    const Vertex wire = link % wires_;
    return Ends{stage == 0 ? wire : end_of(stage - 1, wire), end_of(stage, wire)};
  }

  Vertex home(Link link) const override { return link % wires_; }

  std::string switch_name(Vertex number) const override {
    return fmt::format("switch{}.{}", number / rows_ + 1, number % rows_);
  }

 private:
  // A switch joins the wires that differ only in its stage's digit. After the last stage come the nodes.
  Vertex end_of(std::uint32_t stage, Vertex wire) const {
    if (stage == stages_) return wire;
    const Vertex weight = weights_[stage];
    return wires_ + stage * rows_ + wire / weight / radix_ * weight + wire % weight;
  }

  std::uint32_t radix_;
  std::uint32_t stages_;
  Vertex wires_ = 0;
  Vertex rows_ = 0;
  std::vector<Vertex> weights_;  // by stage: of the digit that it replaces
};

}  // namespace

std::unique_ptr<Topology> make_butterfly(const TopologyDescription& description, Vertex nodes) {
  return std::make_unique<Butterfly>(description, nodes);
}

}  // namespace lapse::netsim
