// What the target's network makes of a message that meets no other, and what its links are called.
#pragma once

#include "appsim/placement.hpp"
#include "lapse/recording/path.hpp"
#include "netsim/fabric.hpp"

namespace lapse::recording {

class Routes {
 public:
  struct Trip {
    Rank from{};
    Rank to{};
    std::uint64_t bytes = 0;
    bool only_departs = false;  // it counts until the sender is done with it
  };

  Routes(const appsim::Target& target, std::size_t ranks);

  // Whatever of `duration` an empty network would not have needed is contention.
  void add_to(Path& path, Label site, const Trip& trip, Time duration) const;
  std::size_t node_of(Rank rank) const { return index(placement_.node_of(rank)); }
  std::string name_of(netsim::Link queue) const;

 private:
  netsim::Description network_;
  appsim::Placement placement_;
  netsim::Fabric fabric_;
};

}  // namespace lapse::recording
