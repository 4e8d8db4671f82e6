// Which node each rank is on, and which host simulates it.
#include "appsim/placement.hpp"

#include <algorithm>

#include "appsim/scramble.hpp"

namespace lapse::appsim {

std::size_t count_nodes(const Nodes& nodes, std::size_t ranks) {
  if (nodes.placement != Nodes::Placement::listed) return (ranks + nodes.ranks - 1) / nodes.ranks;
  return std::size_t{std::ranges::max(std::span(nodes.listed).first(ranks))} + 1;
}

Placement::Placement(const Nodes& nodes, std::size_t ranks, std::size_t hosts)
    : partition_(count_nodes(nodes, ranks), hosts), nodes_(ranks) {
  for (std::size_t rank = 0; rank < ranks; ++rank) {
    std::size_t node = rank / nodes.ranks;
    if (nodes.placement == Nodes::Placement::round_robin) node = rank % partition_.nodes();
    if (nodes.placement == Nodes::Placement::listed) node = nodes.listed[rank];
    nodes_[rank] = static_cast<netsim::Node>(node);
    if (nodes.placement == Nodes::Placement::shuffle) {
      std::swap(nodes_[rank], nodes_[scramble({nodes.placement_seed, rank}) % (rank + 1)]);
    }
  }
}

std::vector<Rank> Placement::ranks_on(whoa::Host host) const {
  std::vector<Rank> found;
  for (std::size_t rank = 0; rank < ranks(); ++rank) {
    if (partition_.host_of(nodes_[rank]) == host) found.push_back(static_cast<Rank>(rank));
  }
  return found;
}

}  // namespace lapse::appsim
