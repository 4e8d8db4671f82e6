// The shape of a network and the routes through it. Every model uses the same ones.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "netsim/description.hpp"

namespace lapse::netsim {

using Vertex = std::uint32_t;  // the nodes in order, then the switches
using Link = std::uint32_t;    // carries traffic in one direction

inline constexpr std::uint64_t most_nodes = 1U << 24U;
inline constexpr std::uint64_t most_links = 1U << 28U;

struct Ends {
  Vertex from = 0;
  Vertex to = 0;

  friend constexpr auto operator<=>(Ends, Ends) = default;
};

constexpr Ends between(Node from, Node to) { return {static_cast<Vertex>(from), static_cast<Vertex>(to)}; }

struct Step {
  Link link = 0;
  Vertex to = 0;
};

// How routes meet their nodes. The more a model knows of this, the further it can look ahead.
enum class Attachment {
  shared,    // nothing is known
  direct,    // a route starts on a link whose home is the sender
  switched,  // a node has one link in and one out, which carry its own traffic only
  star,      // the same, and there are no other links
};

constexpr bool has_own_links(Attachment attachment) {
  return attachment == Attachment::switched || attachment == Attachment::star;
}

struct Outline {
  std::string summary;
  Attachment attachment = Attachment::shared;
  Vertex nodes = 0;  // there may be more than the run needs
  Vertex vertices = 0;
  Link links = 0;
  std::uint32_t least_hops = 1;
};

class Topology {
 public:
  virtual ~Topology() = default;

  const Outline& outline() const { return outline_; }

  // The way on from `at`, which is on the route between two different nodes and is not its end.
  virtual Step next(Ends trip, Vertex at) const = 0;
  // The number of links on a route.
  virtual std::uint32_t hops(Ends trip) const;
  // Nothing for a number that the topology leaves unused, as at the edge of a mesh.
  virtual std::optional<Ends> ends(Link link) const = 0;
  // A node near the link. Its host simulates the link.
  virtual Vertex home(Link link) const = 0;
  // Switches are numbered from 0. A name has no capitals.
  virtual std::string switch_name(Vertex number) const;

  std::string name(Vertex vertex) const {
    return vertex < outline_.nodes ? std::to_string(vertex) : switch_name(vertex - outline_.nodes);
  }

  template <class Visit>
  void walk(Ends trip, Visit visit) const {
    for (Vertex at = trip.from; at != trip.to;) {
      const Step step = next(trip, at);
      visit(step);
      at = step.to;
    }
  }

 protected:
  void set_outline(Outline outline) { outline_ = std::move(outline); }

 private:
  Outline outline_;
};

// The described topology with room for `nodes`. Throws BadDescription.
std::unique_ptr<Topology> make_topology(const Description& description, std::size_t nodes);

}  // namespace lapse::netsim
