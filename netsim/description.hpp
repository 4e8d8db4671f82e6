// A network as a machine file describes it.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "netsim/units.hpp"

namespace lapse::netsim {

enum class Model { delay, analytic, packet, custom };
enum class Shape { star, bus, ring, mesh, torus, hypercube, butterfly, fat_tree, dragonfly, graph, custom };
enum class Routing { standard, dimension_order, destination, minimal, valiant };

// A user's own topology or model.
struct Plugin {
  std::string library;  // an absolute path
  std::vector<std::pair<std::string, double>> parameters;
};

// Zero or empty sizes are chosen to fit the number of nodes.
struct TopologyDescription {
  Shape kind = Shape::star;
  std::vector<std::uint32_t> dims;  // ring, mesh, torus
  std::uint32_t dimensions = 0;     // mesh, torus, hypercube, when `dims` is empty
  bool one_way = false;             // ring, torus
  std::uint32_t radix = 0;          // butterfly: inputs of a switch; fat tree: ports of a switch
  std::uint32_t levels = 0;         // butterfly: stages; fat tree: levels of switches
  std::uint32_t taper = 1;          // fat tree: a leaf switch's links down for each link up
  std::uint32_t groups = 0;         // dragonfly, as are the next three
  std::uint32_t switches_per_group = 0;
  std::uint32_t nodes_per_switch = 0;
  std::uint32_t global_links_per_switch = 0;
  // graph: two-way links. A name that is a whole number is a node; any other is a switch.
  std::vector<std::pair<std::string, std::string>> links;
  Plugin plugin;
};

// Both directions between two vertices, named as the topology names them.
struct DegradedLink {
  std::string from;
  std::string to;
  Bandwidth bandwidth;
};

struct Description {
  Model model = Model::delay;
  Time latency;
  Time hop_latency;
  Bandwidth bandwidth;
  Bytes packet_size{4096};
  Bytes header_size{0};  // added to every packet
  Bytes ack_size{0};     // goes back for every full packet
  Bytes burst{0};        // that a link which has rested passes at once
  Bytes send_buffer{0};  // a message has departed when no more than this is left to send
  Bytes interleave{0};   // the most data for one node that is lined up at a time; zero for no limit
  double load = 0;       // analytic: the share of each link that other traffic takes, below 1
  TopologyDescription topology;
  Routing routing = Routing::standard;
  std::uint64_t seed = 0;
  std::vector<DegradedLink> degraded_links;
  Plugin plugin;

  // Between ranks of one node.
  bool shared_nodes = false;
  Time node_latency;
  Bandwidth node_bandwidth;
  Bandwidth interface_bandwidth;  // a node's way in and out, if narrower than a link
};

// A description that cannot be built. `key` is the machine file's, as in "network.topology.dims".
class BadDescription : public std::runtime_error {
 public:
  BadDescription(std::string key, const std::string& problem_and_cure)
      : std::runtime_error(problem_and_cure), key_(std::move(key)) {}
  const std::string& key() const { return key_; }

 private:
  std::string key_;
};

}  // namespace lapse::netsim
