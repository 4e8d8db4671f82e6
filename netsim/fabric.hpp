// A topology together with the bandwidth of each of its links.
#pragma once

#include <algorithm>
#include <unordered_map>

#include "netsim/topology.hpp"

namespace lapse::netsim {

constexpr Bandwidth narrower(Bandwidth a, Bandwidth b) {
  if (a.bytes_per_second == 0) return b;
  return b.bytes_per_second == 0 ? a : Bandwidth{std::min(a.bytes_per_second, b.bytes_per_second)};
}

class Fabric {
 public:
  // Throws BadDescription.
  Fabric(const Description& description, std::size_t nodes);

  const Topology& topology() const { return *topology_; }
  bool uniform() const { return degraded_.empty(); }

  Bandwidth bandwidth(Link link) const { return uniform() ? bandwidth_ : look_up(link); }

  Bandwidth narrowest(Ends trip) const;

 private:
  [[gnu::noinline]] Bandwidth look_up(Link link) const {
    const auto found = degraded_.find(link);
    return found == degraded_.end() ? bandwidth_ : found->second;
  }
  void degrade(const std::vector<DegradedLink>& links);

  std::unique_ptr<Topology> topology_;
  Bandwidth bandwidth_;
  std::unordered_map<Link, Bandwidth> degraded_;
};

}  // namespace lapse::netsim
