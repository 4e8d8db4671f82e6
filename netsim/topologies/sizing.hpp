// Arithmetic and refusals for the sizes of topologies, which come from users and may be anything.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <string_view>

#include "netsim/topology.hpp"

namespace lapse::netsim {

// Stops far above every limit, and far enough below overflow that results can be added.
constexpr std::uint64_t times(std::uint64_t a, std::uint64_t b) {
  return static_cast<std::uint64_t>(std::min<__uint128_t>(__uint128_t{a} * b, std::uint64_t{1} << 48U));
}

constexpr std::uint64_t power(std::uint64_t base, std::uint32_t exponent) {
  std::uint64_t result = 1;
  for (std::uint32_t done = 0; done < exponent; ++done) result = times(result, base);
  return result;
}

constexpr std::uint64_t divide_up(std::uint64_t a, std::uint64_t b) { return (a + b - 1) / b; }

// Dimensions, stages or levels.
inline constexpr std::uint32_t most_levels = 24;

[[noreturn]] inline void refuse_topology(std::string_view key, const std::string& problem_and_cure) {
  throw BadDescription(fmt::format("network.topology.{}", key), problem_and_cure);
}

inline void require_few_levels(std::string_view key, std::size_t levels) {
  if (levels > most_levels)
    refuse_topology(key, fmt::format("{} is too many; give at most {}", levels, most_levels));
}

inline void require_room(std::string_view key, const std::string& summary, std::uint64_t room, Vertex nodes) {
  if (room >= nodes) return;
  refuse_topology(key, fmt::format("the {} has room for {} of the {} nodes needed; make it larger, or leave "
                                   "its size out to have it chosen",
                                   summary, room, nodes));
}

inline void require_within_limits(std::string_view key, const std::string& summary, std::uint64_t vertices,
                                  std::uint64_t nodes, std::uint64_t links) {
  if (nodes <= most_nodes && std::max(vertices, links) <= most_links) return;
  refuse_topology(key, fmt::format("the {} is past the limit of {} nodes or {} links; make it smaller",
                                   summary, most_nodes, most_links));
}

// The node that lies as far through the nodes as `place` lies through `places`.
constexpr Vertex in_proportion(std::uint64_t place, std::uint64_t places, Vertex nodes) {
  return static_cast<Vertex>(place * nodes / places);
}

// For want of anything better, switches are dealt evenly among the nodes.
inline Vertex home_of_vertex(Vertex vertex, const Outline& outline) {
  if (vertex < outline.nodes) return vertex;
  return in_proportion(vertex - outline.nodes, outline.vertices - outline.nodes, outline.nodes);
}

}  // namespace lapse::netsim
