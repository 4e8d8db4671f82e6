// The queues of the packet model: which ones a packet meets, where each is simulated, and when it is free.
#pragma once

#include <cstdlib>
#include <new>

#include "netsim/fabric.hpp"
#include "netsim/network.hpp"

namespace lapse::netsim {

// An entry is the first queue of all that a node sends, and an exit the last of all that it receives.
// They are the node's own links if it has such, or else its interface if that is limited. Each lives on
// its node's host. A narrower type would make each copy of a fresh `Stop` stall.
enum class Stage : std::uint32_t { entry, interior, exit };

struct Stop {
  Link queue = 0;
  Vertex to = 0;
  Stage stage = Stage::interior;
};

// Where packets can pass from host to host.
struct Layout {
  bool several_hosts = false;
  bool own_links = false;       // are the entries and exits
  bool interfaces = false;      // are the entries and exits
  bool interior = false;        // there are interior links
  bool spread = false;          // over all hosts; otherwise the first has them all
  bool starts_at_home = false;  // a route's first link is on its sender's host
};

class LinkQueues {
 public:
  LinkQueues(const Description& description, const Partition& partition)
      : fabric_(description, partition.nodes()),
        topology_(fabric_.topology()),
        partition_(partition),
        interface_(description.interface_bandwidth),
        links_(topology_.outline().links) {
    const Attachment attachment = topology_.outline().attachment;
    layout_.several_hosts = partition.hosts() > 1;
    layout_.own_links = has_own_links(attachment);
    layout_.interfaces = !layout_.own_links && interface_.bytes_per_second != 0;
    layout_.interior = attachment != Attachment::star;
    // The hop latency is all the lookahead there is between two interior links.
    layout_.spread = description.hop_latency > Time{} && links_ > 1;
    layout_.starts_at_home = layout_.own_links || (attachment == Attachment::direct && layout_.spread);
    // Pages that calloc hands out cost nothing until they are touched, so a host pays for its own links.
    free_from_.reset(static_cast<Time*>(std::calloc(links_ + 2 * partition.nodes(), sizeof(Time))));
    if (!free_from_) throw std::bad_alloc();
  }

  const Layout& layout() const { return layout_; }

  std::size_t size() const { return links_ + (layout_.interfaces ? 2 * partition_.nodes() : 0); }

  [[gnu::always_inline]] Stop first(Ends trip) const {
    if (layout_.interfaces) return {links_ + 2 * trip.from, trip.from, Stage::entry};
    const Step step = topology_.next(trip, trip.from);
    return {step.link, step.to, layout_.own_links ? Stage::entry : Stage::interior};
  }

  bool is_last(Ends trip, Stop stop) const {
    return layout_.interfaces ? stop.stage == Stage::exit : stop.to == trip.to;
  }

  [[gnu::always_inline]] Stop after(Ends trip, Stop stop) const {
    if (stop.to == trip.to) return {links_ + 2 * trip.to + 1, trip.to, Stage::exit};
    const Step step = topology_.next(trip, stop.to);
    return {step.link, step.to, layout_.own_links && step.to == trip.to ? Stage::exit : Stage::interior};
  }

  whoa::Host host(Ends trip, Stop stop) const {
    if (!layout_.several_hosts) return {};
    if (stop.stage == Stage::interior) {
      if (!layout_.spread) return {};
      return partition_.host_of(static_cast<Node>(topology_.home(stop.queue) % partition_.nodes()));
    }
    return partition_.host_of(Node{stop.stage == Stage::entry ? trip.from : trip.to});
  }

  [[gnu::always_inline]] Bandwidth bandwidth(Stop stop) const {
    if (stop.queue >= links_) return interface_;
    const Bandwidth link = fabric_.bandwidth(stop.queue);
    return stop.stage == Stage::interior ? link : narrower(link, interface_);
  }

  // First come, first served. Returns when the turn begins.
  Time take_turn(Stop stop, Time request, Time duration) {
    Time& free_from = free_from_.get()[stop.queue];
    const Time grant = std::max(request, free_from);
    free_from = grant + duration;
    return grant;
  }

 private:
  struct Free {
    void operator()(Time* times) const { std::free(times); }
  };

  Fabric fabric_;
  const Topology& topology_;
  Partition partition_;
  Bandwidth interface_;
  Link links_;  // the queues after these are interfaces
  Layout layout_;
  std::unique_ptr<Time, Free> free_from_;
};

}  // namespace lapse::netsim
