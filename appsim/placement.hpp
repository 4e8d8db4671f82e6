// Which node each rank is on, and which host simulates it.
#pragma once

#include <vector>

#include "appsim/shared.hpp"
#include "appsim/target.hpp"
#include "netsim/network.hpp"

namespace lapse::appsim {

using shared::Rank;

std::size_t count_nodes(const Nodes& nodes, std::size_t ranks);

class Placement {
 public:
  Placement(const Nodes& nodes, std::size_t ranks, std::size_t hosts);

  std::size_t ranks() const { return nodes_.size(); }
  const netsim::Partition& partition() const { return partition_; }
  netsim::Node node_of(Rank rank) const { return nodes_[index(rank)]; }
  whoa::Host host_of(Rank rank) const { return partition_.host_of(node_of(rank)); }
  std::vector<Rank> ranks_on(whoa::Host host) const;

 private:
  netsim::Partition partition_;
  std::vector<netsim::Node> nodes_;
};

}  // namespace lapse::appsim
