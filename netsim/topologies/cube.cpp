// Rings, meshes, tori and hypercubes, with dimension-order routing. Every node is its own router.
#include <fmt/ranges.h>

#include <bit>
#include <functional>
#include <numeric>

#include "netsim/topologies/kinds.hpp"
#include "netsim/topologies/sizing.hpp"

namespace lapse::netsim {
namespace {

using Sides = std::vector<std::uint32_t>;

std::uint64_t volume(const Sides& sides) {
  return std::accumulate(sides.begin(), sides.end(), std::uint64_t{1}, times);
}

// Longest first: an exact fit if it is at most twice as long as wide, or else the least near-cube.
Sides fit_sides(std::size_t dimensions, std::uint32_t nodes) {
  Sides factors;
  std::uint32_t rest = nodes;
  for (std::uint32_t factor = 2; factor * factor <= rest; ++factor) {
    for (; rest % factor == 0; rest /= factor) factors.push_back(factor);
  }
  factors.push_back(rest);
  std::ranges::reverse(factors);
  Sides sides(dimensions, 1);
  for (const std::uint32_t factor : factors) *std::ranges::min_element(sides) *= factor;
  std::ranges::sort(sides, std::greater{});
  if (sides.front() <= 2 * sides.back()) return sides;

  sides.assign(dimensions, 1);
  while (volume(sides) < nodes) ++*std::ranges::min_element(sides);
  return sides;
}

Sides hypercube_sides(const TopologyDescription& description, Vertex nodes) {
  if (std::ranges::any_of(description.dims, [](std::uint32_t side) { return side != 2; })) {
    refuse_topology("dims", R"(every side of a hypercube is 2; give "dimensions" instead, or choose a mesh)");
  }
  if (!description.dims.empty()) return description.dims;
  const std::uint32_t needed = std::max<std::uint32_t>(1, std::bit_width(nodes - 1));
  Sides sides(description.dimensions == 0 ? needed : description.dimensions, 2);
  return sides;
}

Sides choose_sides(const TopologyDescription& description, Vertex nodes) {
  require_few_levels("dims", description.dims.size());
  require_few_levels("dimensions", description.dimensions);
  if (description.kind == Shape::hypercube) return hypercube_sides(description, nodes);
  Sides sides = description.dims;
  if (description.kind == Shape::ring) {
    if (sides.size() > 1)
      refuse_topology("dims", "a ring has one dimension; give one size, or choose a torus");
    sides.resize(1);
  }
  if (sides.empty()) sides.resize(description.dimensions == 0 ? 2 : description.dimensions);

  Sides given = sides;
  const std::size_t open = std::erase(given, 0);
  if (open == 0) return sides;
  const Sides fitted = fit_sides(open, static_cast<std::uint32_t>(divide_up(nodes, volume(given))));
  auto next = fitted.begin();
  for (std::uint32_t& side : sides) {
    if (side == 0) side = *next++;
  }
  return sides;
}

std::string describe(const TopologyDescription& description, const Sides& sides) {
  const char* way = description.one_way ? "one-way " : "";
  if (description.kind == Shape::ring) return fmt::format("{}-node {}ring", sides.front(), way);
  if (description.kind == Shape::hypercube) return fmt::format("{}-dimensional hypercube", sides.size());
  return fmt::format("{} {}{}", fmt::join(sides, " x "), way,
                     description.kind == Shape::mesh ? "mesh" : "torus");
}

class Cube final : public Topology {
 public:
  Cube(const TopologyDescription& description, Vertex nodes)
      : wraps_(description.kind == Shape::ring || description.kind == Shape::torus),
        one_way_(description.one_way) {
    if (one_way_ && !wraps_) {
      refuse_topology("one_way",
                      "one-way links would leave this topology unconnected; choose a ring or a torus");
    }
    const Sides sides = choose_sides(description, nodes);
    const std::string summary = describe(description, sides);
    const std::uint64_t room = volume(sides);
    std::uint64_t stride = room;
    for (const std::uint32_t side : sides) {
      stride /= side;
      if (side == 1) continue;
      axes_.push_back({side, static_cast<Vertex>(stride), ports_});
      ports_ += has_two_ports(axes_.back()) ? 2 : 1;
    }
    const char* key = description.dims.empty() ? "dimensions" : "dims";
    require_room(key, summary, room, nodes);
    require_within_limits(key, summary, room, room, room * ports_);
    set_outline({.summary = summary,
                 .attachment = Attachment::direct,
                 .nodes = static_cast<Vertex>(room),
                 .vertices = static_cast<Vertex>(room),
                 .links = static_cast<Link>(room * ports_)});
  }

  Step next(Ends trip, Vertex at) const override {
    // The coordinates before the first that differs are equal, so quotients compare as coordinates do.
    const Axis& axis = *std::ranges::find_if(
        axes_, [&](const Axis& candidate) { return at / candidate.stride != trip.to / candidate.stride; });
    const bool up = goes_up(axis, axis.place(at), axis.place(trip.to));
    return {at * ports_ + axis.port + (up || !has_two_ports(axis) ? 0 : 1), axis.neighbour(at, up)};
  }

  std::uint32_t hops(Ends trip) const override {
    std::uint32_t hops = 0;
    for (const Axis& axis : axes_) {
      const std::uint32_t from = axis.place(trip.from);
      const std::uint32_t to = axis.place(trip.to);
      hops += goes_up(axis, from, to) ? axis.steps_up(from, to) : axis.steps_up(to, from);
    }
    return hops;
  }

  std::optional<Ends> ends(Link link) const override {
    const Vertex from = link / ports_;
    const std::uint32_t port = link % ports_;
    const Axis& axis = *std::prev(std::ranges::upper_bound(axes_, port, {}, &Axis::port));
    const bool up = port == axis.port;
    const bool at_edge = axis.place(from) == (up ? axis.side - 1 : 0);
    if (at_edge && !wraps_ && has_two_ports(axis)) return std::nullopt;
    return Ends{from, axis.neighbour(from, up)};
  }

  Vertex home(Link link) const override { return link / ports_; }

 private:
  struct Axis {
    std::uint32_t side;
    Vertex stride;
    std::uint32_t port;  // the one that leads up; the next leads down

    std::uint32_t place(Vertex vertex) const { return vertex / stride % side; }
    std::uint32_t steps_up(std::uint32_t from, std::uint32_t to) const {
      return to >= from ? to - from : to + side - from;
    }
    Vertex neighbour(Vertex vertex, bool up) const {
      const Vertex across = (side - 1) * stride;
      if (up) return place(vertex) == side - 1 ? vertex - across : vertex + stride;
      return place(vertex) == 0 ? vertex + across : vertex - stride;
    }
  };

  bool has_two_ports(const Axis& axis) const { return !one_way_ && axis.side > 2; }

  bool goes_up(const Axis& axis, std::uint32_t from, std::uint32_t to) const {
    if (one_way_) return true;
    if (!wraps_) return to > from;
    const std::uint32_t twice = 2 * axis.steps_up(from, to);
    // Half-way round, senders take turns, which loads both directions alike.
    return twice == axis.side ? from % 2 == 0 : twice < axis.side;
  }

  bool wraps_;
  bool one_way_;
  std::vector<Axis> axes_;
  std::uint32_t ports_ = 0;
};

}  // namespace

std::unique_ptr<Topology> make_cube(const TopologyDescription& description, Vertex nodes) {
  return std::make_unique<Cube>(description, nodes);
}

}  // namespace lapse::netsim
