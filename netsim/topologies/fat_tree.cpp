// A fat tree of switches of one radix, perhaps tapered at the leaves. The digits of the receiver's
// number choose the way up, so traffic for different nodes shares no link on the way down an untapered tree.
#include "netsim/topologies/kinds.hpp"
#include "netsim/topologies/sizing.hpp"

namespace lapse::netsim {
namespace {

struct Plan {
  std::uint64_t radix;
  std::uint32_t levels;
  std::uint64_t taper;

  // A switch's links at a level from 1 to `levels`.
  std::uint64_t up(std::uint32_t level) const {
    if (level == levels) return 0;
    return level == 1 ? radix / (taper + 1) : radix / 2;
  }
  std::uint64_t down(std::uint32_t level) const {
    if (level == levels) return radix;
    return level == 1 ? up(1) * taper : radix / 2;
  }
  std::uint64_t room() const {
    std::uint64_t room = 1;
    for (std::uint32_t level = 1; level <= levels; ++level) room = times(room, down(level));
    return room;
  }
};

Plan choose_plan(const TopologyDescription& description, Vertex nodes) {
  constexpr std::uint64_t usual_radix = 32;
  Plan plan{description.radix, description.levels, std::max(description.taper, 1U)};
  require_few_levels("levels", plan.levels);
  if (plan.radix == 0 && plan.levels == 0) plan.radix = std::max(usual_radix, 2 * (plan.taper + 1));
  if (plan.radix == 0) {
    plan.radix = plan.levels == 1 ? nodes : plan.taper + 1;
    while (plan.room() < nodes) plan.radix += plan.taper + 1;
  }
  if (plan.levels == 0) {
    plan.levels = 1;
    while (plan.room() < nodes && plan.levels < most_levels) ++plan.levels;
  }
  if (plan.levels > 1 && plan.up(1) == 0) {
    refuse_topology("radix",
                    fmt::format("a leaf switch tapered {}:1 needs at least {} ports; raise the radix",
                                plan.taper, plan.taper + 1));
  }
  return plan;
}

std::string describe(const Plan& plan) {
  const bool tapered = plan.taper > 1 && plan.levels > 1;
  return fmt::format("{}-level fat tree of {}-port switches{}", plan.levels, plan.radix,
                     tapered ? fmt::format(" tapered {}:1", plan.taper) : "");
}

class FatTree final : public Topology {
 public:
  FatTree(const TopologyDescription& description, Vertex nodes) {
    const Plan plan = choose_plan(description, nodes);
    const std::string summary = describe(plan);
    require_room("radix", summary, plan.room(), nodes);
    // A tree that sizes itself gets only the subtrees that hold nodes.
    const std::uint64_t room = description.radix != 0 && description.levels != 0 ? plan.room() : nodes;
    std::uint64_t span = 1;
    std::uint64_t width = 1;
    std::uint64_t vertices = 0;
    std::uint64_t cables = 0;
    for (std::uint32_t level = 0; level <= plan.levels; ++level) {
      if (level > 0) span = std::min(room, times(span, plan.down(level)));
      const std::uint64_t up = level == 0 ? 1 : plan.up(level);
      const std::uint64_t count = times(divide_up(room, span), width);
      levels_.push_back({static_cast<Vertex>(span), static_cast<Vertex>(width), static_cast<Vertex>(up),
                         static_cast<Vertex>(vertices), static_cast<Link>(cables)});
      vertices += count;
      cables += times(count, up);
      width = times(width, up);
    }
    require_within_limits("levels", summary, vertices, room, 2 * cables);
    set_outline({.summary = summary,
                 .attachment = plan.levels == 1 ? Attachment::star : Attachment::switched,
                 .nodes = static_cast<Vertex>(room),
                 .vertices = static_cast<Vertex>(vertices),
                 .links = static_cast<Link>(2 * cables),
                 .least_hops = 2});
  }

  Step next(Ends trip, Vertex at) const override {
    if (at == trip.from) return {2 * at, levels_[1].vertex(at, 0)};
    const std::size_t height = level_of(at, &Level::first_vertex);
    const Level& level = levels_[height];
    // Going up or down, a route is at the switch of each subtree that the receiver's number picks.
    if (trip.from / level.span != trip.to / level.span && at == level.vertex(trip.from, trip.to)) {
      return {2 * level.cable(at, trip.to), levels_[height + 1].vertex(trip.from, trip.to)};
    }
    const Level& below = levels_[height - 1];
    const Vertex child = below.vertex(trip.to, trip.to);
    return {2 * below.cable(child, trip.to) + 1, child};
  }

  std::uint32_t hops(Ends trip) const override {
    std::uint32_t height = 1;
    while (trip.from / levels_[height].span != trip.to / levels_[height].span) ++height;
    return 2 * height;
  }

  std::optional<Ends> ends(Link link) const override {
    const std::size_t height = level_of(link / 2, &Level::first_cable);
    const Level& level = levels_[height];
    const Link cable = link / 2 - level.first_cable;
    const Vertex place = cable / level.up;
    const Vertex lower = level.first_vertex + place;
    const Vertex upper = levels_[height + 1].vertex(place / level.width * level.span,
                                                    cable % level.up * level.width + place % level.width);
    return link % 2 == 0 ? Ends{lower, upper} : Ends{upper, lower};
  }

  Vertex home(Link link) const override {
    const std::size_t height = level_of(link / 2, &Level::first_cable);
    const Link first = levels_[height].first_cable;
    return in_proportion(link / 2 - first, levels_[height + 1].first_cable - first, outline().nodes);
  }

  std::string switch_name(Vertex number) const override {
    const Vertex vertex = outline().nodes + number;
    const std::size_t height = level_of(vertex, &Level::first_vertex);
    return fmt::format("switch{}.{}", height, vertex - levels_[height].first_vertex);
  }

 private:
  // Level 0 is the nodes. A subtree of a level is `span` nodes and the `width` switches above them all.
  struct Level {
    Vertex span;
    Vertex width;
    std::uint32_t up;
    Vertex first_vertex;
    Link first_cable;  // a cable is a link up and, next in number, a link down

    Vertex vertex(Vertex above, Vertex receiver) const {
      return first_vertex + above / span * width + receiver % width;
    }
    Link cable(Vertex lower, Vertex receiver) const {
      return first_cable + (lower - first_vertex) * up + receiver / width % up;
    }
  };

  std::size_t level_of(std::uint32_t number, std::uint32_t Level::* first) const {
    std::size_t height = levels_.size() - 1;
    while (levels_[height].*first > number) --height;
    return height;
  }

  std::vector<Level> levels_;
};

}  // namespace

std::unique_ptr<Topology> make_fat_tree(const TopologyDescription& description, Vertex nodes) {
  return std::make_unique<FatTree>(description, nodes);
}

}  // namespace lapse::netsim
