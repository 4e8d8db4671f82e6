// A dragonfly: the switches of a group are all linked, and so are the groups. Minimal and Valiant routing.
#include "netsim/topologies/kinds.hpp"
#include "netsim/topologies/sizing.hpp"

namespace lapse::netsim {
namespace {

struct Plan {
  std::uint64_t groups;
  std::uint64_t switches;  // in a group
  std::uint64_t nodes;     // on a switch
  std::uint64_t globals;   // on a switch

  std::uint64_t room() const { return times(times(groups, switches), nodes); }
  std::uint64_t most_groups() const { return times(switches, globals) + 1; }
};

// What is not given grows in the balanced proportion 2 : 1 : 1 until it fits. The strides lengthen, so
// that a hopeless size is soon found out.
Plan choose_plan(const TopologyDescription& description, Vertex nodes) {
  const auto given_or = [](std::uint32_t given, std::uint64_t fallback) {
    return given != 0 ? given : fallback;
  };
  const std::uint64_t last_scale = std::min<std::uint64_t>(std::max(nodes, description.groups), most_nodes);
  for (std::uint64_t scale = 1;; scale += 1 + scale / 1024) {
    Plan plan{};
    plan.switches = given_or(description.switches_per_group, 2 * scale);
    plan.nodes = given_or(description.nodes_per_switch, scale);
    plan.globals = given_or(description.global_links_per_switch, std::max(scale, plan.switches / 2));
    const std::uint64_t needed = divide_up(nodes, times(plan.switches, plan.nodes));
    plan.groups = given_or(description.groups, std::min(needed, plan.most_groups()));
    if ((plan.room() >= nodes && plan.groups <= plan.most_groups()) || scale >= last_scale) return plan;
  }
}

// The finaliser of SplitMix64.
std::uint64_t scramble(std::uint64_t bits) {
  bits = (bits ^ bits >> 30U) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ bits >> 27U) * 0x94d049bb133111eb;
  return bits ^ bits >> 31U;
}

class Dragonfly final : public Topology {
 public:
  Dragonfly(const Description& description, Vertex nodes) : seed_(scramble(description.seed + 1)) {
    const Plan plan = choose_plan(description.topology, nodes);
    const std::string summary = fmt::format("{} x {} x {} dragonfly", plan.groups, plan.switches, plan.nodes);
    require_room("groups", summary, plan.room(), nodes);
    if (plan.groups > plan.most_groups()) {
      refuse_topology("global_links_per_switch",
                      fmt::format("the {} is not fully connected: each switch needs {} global links", summary,
                                  divide_up(plan.groups - 1, plan.switches)));
    }
    const std::uint64_t switches = times(plan.groups, plan.switches);
    const std::uint64_t links = 2 * plan.room() + times(switches, plan.switches + plan.globals);
    require_within_limits("groups", summary, plan.room() + switches, plan.room(), links);
    groups_ = static_cast<std::uint32_t>(plan.groups);
    per_group_ = static_cast<std::uint32_t>(plan.switches);
    per_switch_ = static_cast<std::uint32_t>(plan.nodes);
    globals_ = static_cast<std::uint32_t>(plan.globals);
    nodes_ = static_cast<Vertex>(plan.room());
    trunk_ = groups_ == 1 ? 0 : per_group_ * globals_ / (groups_ - 1);
    valiant_ = description.routing == Routing::valiant && groups_ > 2;
    set_outline({.summary = summary + (valiant_ ? " with Valiant routing" : ""),
                 .attachment = switches == 1 ? Attachment::star : Attachment::switched,
                 .nodes = nodes_,
                 .vertices = static_cast<Vertex>(nodes_ + switches),
                 .links = static_cast<Link>(links),
                 .least_hops = 2});
  }

  Step next(Ends trip, Vertex at) const override {
    if (at < nodes_) return {2 * at, nodes_ + at / per_switch_};
    const std::uint32_t here = at - nodes_;
    const std::uint32_t last = trip.to / per_switch_;
    if (here == last) return {2 * trip.to + 1, trip.to};
    const std::uint32_t group = here / per_group_;
    std::uint32_t target = last / per_group_;
    if (target == group) return local_step(here, last % per_group_);
    if (valiant_ && group == trip.from / per_switch_ / per_group_) target = detour(trip, group, target);
    return towards_group(here, target, trip.to);
  }

  std::optional<Ends> ends(Link link) const override {
    if (link < 2 * nodes_) {
      const Vertex hub = nodes_ + link / 2 / per_switch_;
      return link % 2 == 0 ? Ends{link / 2, hub} : Ends{hub, link / 2};
    }
    const std::uint32_t here = (link - 2 * nodes_) / ports();
    const std::uint32_t port = (link - 2 * nodes_) % ports();
    if (port == here % per_group_) return std::nullopt;
    if (port < per_group_) return Ends{nodes_ + here, local_step(here, port).to};
    const std::uint32_t slot = here % per_group_ * globals_ + port - per_group_;
    if (slot >= trunk_ * (groups_ - 1)) return std::nullopt;
    return Ends{nodes_ + here, global_step(here, slot).to};
  }

  Vertex home(Link link) const override {
    return link < 2 * nodes_ ? link / 2 : (link - 2 * nodes_) / ports() * per_switch_;
  }

  std::string switch_name(Vertex number) const override {
    return fmt::format("switch{}.{}", number / per_group_, number % per_group_);
  }

 private:
  std::uint32_t ports() const { return per_group_ + globals_; }
  Link link_at(std::uint32_t here, std::uint32_t port) const { return 2 * nodes_ + here * ports() + port; }

  Step local_step(std::uint32_t here, std::uint32_t peer) const {
    return {link_at(here, peer), nodes_ + here - here % per_group_ + peer};
  }

  // A group's global links are its slots, numbered switch by switch. They lead to the following groups
  // in turn, round after round.
  Step global_step(std::uint32_t here, std::uint32_t slot) const {
    const std::uint32_t turn = slot % (groups_ - 1);
    const std::uint32_t group = (here / per_group_ + 1 + turn) % groups_;
    const std::uint32_t far_slot = slot - turn + (groups_ - 2 - turn);
    return {link_at(here, per_group_ + slot % globals_), nodes_ + group * per_group_ + far_slot / globals_};
  }

  Step towards_group(std::uint32_t here, std::uint32_t target, Vertex receiver) const {
    const std::uint32_t round = groups_ - 1;
    const std::uint32_t turn = (target + round - here / per_group_) % groups_;
    const auto rounds_before = [&](std::uint32_t slot) {
      return std::min(trunk_, (slot + round - 1 - turn) / round);
    };
    const std::uint32_t own_slot = here % per_group_ * globals_;
    const std::uint32_t first = rounds_before(own_slot);
    const std::uint32_t own = rounds_before(own_slot + globals_) - first;
    if (own > 0) return global_step(here, (first + receiver % own) * round + turn);
    return local_step(here, (receiver % trunk_ * round + turn) / globals_);
  }

  // One third group for each pair of nodes, so that the messages between them stay in order.
  std::uint32_t detour(Ends trip, std::uint32_t first, std::uint32_t last) const {
    auto group = static_cast<std::uint32_t>(scramble(seed_ + (std::uint64_t{trip.from} << 32U | trip.to)) %
                                            (groups_ - 2));
    if (group >= std::min(first, last)) ++group;
    if (group >= std::max(first, last)) ++group;
    return group;
  }

  std::uint64_t seed_;
  std::uint32_t groups_ = 0;
  std::uint32_t per_group_ = 0;
  std::uint32_t per_switch_ = 0;
  std::uint32_t globals_ = 0;
  std::uint32_t trunk_ = 0;  // links from each group to each other
  Vertex nodes_ = 0;
  bool valiant_ = false;
};

}  // namespace

std::unique_ptr<Topology> make_dragonfly(const Description& description, Vertex nodes) {
  return std::make_unique<Dragonfly>(description, nodes);
}

}  // namespace lapse::netsim
