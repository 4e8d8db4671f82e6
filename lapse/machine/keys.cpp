// The table of keys. A key that is added here also belongs in docs/machines.md.
#include "lapse/machine/keys.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "interface/collectives/catalogue.hpp"
#include "lapse/machine/formats.hpp"
#include "lapse/machine/placement.hpp"
#include "lapse/machine/words.hpp"

namespace lapse::machine {
namespace {

namespace f = formats;

class Table {
 public:
  template <class T>
  Key& add(std::string_view path, const Format<T>& format, std::string_view description) {
    return keys.emplace_back(Key{path, description, format.schema,
                                 [format](const Field& field) { return format.write(format.read(field)); }});
  }

  template <class T>
  void add(std::string_view path, const Format<T>& format, T& member, std::string_view description) {
    add(path, format, description).store = [read = format.read, &member](const Field& field) {
      member = read(field);
    };
  }

  // Limits the key that was added last.
  void only_if(std::string_view selector, std::vector<std::string_view> values) {
    keys.back().selector = selector;
    keys.back().selected = std::move(values);
  }

  std::vector<Key> keys;
};

void add_node_keys(Table& t, appsim::Nodes& node, netsim::Description& network) {
  t.add("node.ranks", f::count(), node.ranks, "Ranks on each node. Default: 1.");
  t.add("node.instruction_time", f::picoseconds(), node.instruction_picoseconds,
        "Counted clock: the time of one optimised LLVM instruction.");
  t.add("node.measured_scale", f::factor(), node.measured_scale,
        "Measured clock: seconds on the target per second of CPU time here. Default: 1.");
  t.add("node.slowdown", f::factor(), node.slowdown,
        "How many times as long a computation takes when the node is full of ranks. Default: 1.");
  t.add("node.unevenness", f::factor(),
        "A further slowdown, for ranks that keep in step with the slowest of a node's cores. Default: 1.")
      .store = [&node](const Field& field) {
    node.unevenness = f::factor().read(field);
    node.slowdown *= node.unevenness;
  };
  t.add("node.refetch_rate", f::bandwidth(), node.refetch_rate,
        "The rate at which a rank gets a send buffer back that another rank of its node has read.");
  t.add("node.latency", f::time(), network.node_latency, "Latency between ranks of one node.");
  t.add("node.bandwidth", f::bandwidth(), network.node_bandwidth, "Bandwidth between ranks of one node.");
  t.add("node.interface_bandwidth", f::bandwidth(), network.interface_bandwidth,
        "Bandwidth of the network interface that a node's ranks share, in each direction.");
  t.add(key::placement, f::placement(),
        "How ranks are put on nodes, or the node of each rank. Default: block.")
      .store = [&node](const Field& field) {
    auto placement = f::placement().read(field);
    node.placement = placement.rule;
    node.listed = std::move(placement.listed);
  };
  t.add(key::placement_file, f::placement_file(), "A file that gives the node of each rank.");
  t.add("node.placement_seed", f::seed(), node.placement_seed, "Seed of the shuffle placement.");
  t.add("node.speeds", f::speeds(), node.speeds, "Nodes that compute faster or slower than the rest.");
  t.add("node.noise.period", f::time(), node.noise.period,
        "The operating system interrupts each rank once in every period.");
  t.add(key::noise_duration, f::time(), node.noise.duration, "The length of an interruption.");
  t.add("node.noise.seed", f::seed(), node.noise.seed, "Seed of the moments of interruption.");
}

void add_library_keys(Table& t, appsim::Library& library) {
  t.add("library.send_overhead", f::cost(), library.send_overhead,
        "The time that a send takes from its rank.");
  t.add("library.receive_overhead", f::cost(), library.receive_overhead,
        "The time that a receive takes from its rank.");
  t.add("library.exchange_overhead", f::cost(), library.exchange_overhead,
        "Added to a receive if its rank has started a send since posting it.");
  t.add("library.turnaround_overhead", f::time(), library.turnaround_overhead,
        "Added to the first receive from another node that takes exchange_overhead after a send.");
  t.add("library.node_send_overhead", f::cost(), library.node_send_overhead,
        "In place of send_overhead between ranks of one node.");
  t.add("library.node_receive_overhead", f::cost(), library.node_receive_overhead,
        "In place of receive_overhead between ranks of one node.");
  t.add("library.node_exchange_overhead", f::cost(), library.node_exchange_overhead,
        "In place of exchange_overhead between ranks of one node.");
  t.add("library.self_overhead", f::cost(), library.self_overhead,
        "In place of all overheads and bandwidths for a message that a rank sends to itself.");
  t.add("library.jitter", f::time(), library.jitter, "A send to another node takes up to this much longer.");
  t.add("library.jitter_seed", f::seed(), library.jitter_seed, "Seed of the jitter.");
  t.add("library.connection_time", f::time(), library.connection_time,
        "Delays a rank's first message to a node from which it has received none.");
  t.add("library.gap", f::cost(), library.gap, "The least time from the start of a rank's send to its next.");
  t.add("library.interrupt_overhead", f::cost(), library.interrupt_overhead,
        "The time that a message takes from its rank if it arrives while the rank computes.");
  t.add(key::poll_overhead, f::time(), library.poll_overhead,
        "The time of a test or probe that fails. Above zero. Default: 50ns.");
  t.add(key::clock_overhead, f::time(), library.clock_overhead,
        "The time of reading the clock. Above zero. Default: 20ns.");
  t.add("library.eager_limit", f::size_limit(), library.eager_limit,
        "The largest message that is sent without a rendezvous. Default: unlimited.");
  t.add(key::node_eager_limit, f::size_limit(), library.node_eager_limit,
        "The eager limit between ranks of one node. Default: eager_limit.");
  t.add("library.node_inline_limit", f::size_limit(), library.node_inline_limit,
        "The largest message within a node whose send needs no receipt. Default: unlimited.");
  t.add("library.copy_rate", f::bandwidth(), library.copy_rate,
        "The rate of copying an eager message that arrives before its receive is posted, or a rank's own "
        "part of a collective.");
  t.add("library.reduce_rate", f::bandwidth(), library.reduce_rate,
        "The rate at which a reduction combines data.");
  t.add("library.pack_rate", f::bandwidth(), library.pack_rate,
        "The rate at which non-contiguous datatypes are packed and unpacked.");
  t.add("library.asynchronous_progress", f::flag(), library.asynchronous_progress,
        "Whether a rank answers a rendezvous while it is outside MPI. Default: false.");
}

// Few users know these names, so a refusal lists them all.
Format<std::uint8_t> algorithm(const std::vector<std::string_view>& names) {
  Format<std::uint8_t> format = f::choice<std::uint8_t>(names);
  format.read = [names, read = format.read](const Field& field) {
    const std::string& word = field.text(in_quotes(names.back()));
    if (std::ranges::count(names, folded(word), folded) == 0)
      field.refuse(
          fmt::format("unknown algorithm {}; use one of {}", in_quotes(word), fmt::join(names, ", ")));
    return read(field);
  };
  return format;
}

void add_collective_keys(Table& t, appsim::Library& library) {
  struct Wording {
    std::string_view path;
    std::string_view description;
  };
#define LAPSE_WORDING(kind)      \
  {"library.collectives." #kind, \
   "The algorithm of " #kind ", blocking or not. Default: the one that Open MPI picks."},
  constexpr Wording wordings[] = {LAPSE_COLLECTIVES(LAPSE_WORDING)};
  for (std::size_t kind = 0; kind < std::size(wordings); ++kind) {
    std::vector<std::string_view> names{"default"};
    for (const auto& listed : interface::collectives::catalogue) {
      if (index(listed.kind) == kind) names.push_back(listed.name);
    }
    if (names.size() > 1)
      t.add(wordings[kind].path, algorithm(names), library.algorithms.at(kind), wordings[kind].description);
  }
}

void add_network_keys(Table& t, netsim::Description& network) {
  t.add(key::model, f::choice<netsim::Model>({"delay", "analytic", "packet", "custom"}), network.model,
        "How messages are timed. Default: delay.");
  t.add(key::latency, f::time(), network.latency, "Charged once to every message between nodes.");
  t.add("network.hop_latency", f::time(), network.hop_latency,
        "Charged for each link that a message crosses.");
  t.add("network.bandwidth", f::bandwidth(), network.bandwidth, "Bandwidth of each link, in each direction.");
  t.add("network.packet_size", f::size(), network.packet_size, "The most data in one packet. Default: 4KiB.");
  t.add("network.header_size", f::size(), network.header_size, "Bytes added to every packet.");
  t.add("network.ack_size", f::size(), network.ack_size, "Bytes that go back for every full packet.");
  t.add("network.burst", f::size(), network.burst, "Bytes that a link which has rested passes at once.");
  t.add("network.send_buffer", f::size(), network.send_buffer,
        "A send is done when no more than this has yet to leave its node.");
  t.add("network.interleave", f::size(), network.interleave,
        "The most data for one node that a node lines up ahead of its messages to others.");
  t.add("network.load", f::share(), network.load,
        "Analytic model: the share of each link that other traffic takes.");
  t.add(key::routing,
        f::choice<netsim::Routing>({"standard", "dimension_order", "destination", "minimal", "valiant"}),
        network.routing, "How routes are chosen. Default: standard, the topology's usual routing.");
  t.add("network.seed", f::seed(), network.seed, "Seed of the routing's random choices.");
  t.add("network.degraded_links", f::degraded_links(), network.degraded_links,
        "Links with a bandwidth of their own, in both directions.");
  t.add(key::model_plugin, f::path(), network.plugin.library, "The shared library of a custom model.");
  t.only_if(key::model, {"custom"});
  t.add("network.parameters", f::parameters(), network.plugin.parameters,
        "Numbers passed to a custom model.");
  t.only_if(key::model, {"custom"});
}

void add_topology_keys(Table& t, netsim::TopologyDescription& topology) {
  t.add(key::kind,
        f::choice<netsim::Shape>({"star", "bus", "ring", "mesh", "torus", "hypercube", "butterfly",
                                  "fat_tree", "dragonfly", "graph", "custom"}),
        topology.kind, "The shape of the network. Default: star.");
  t.add(key::dims, f::dims(), topology.dims, "Nodes along each dimension.");
  t.only_if(key::kind, {"ring", "mesh", "torus"});
  t.add(key::dimensions, f::count_or_auto(), topology.dimensions,
        "The number of dimensions, in place of dims.");
  t.only_if(key::kind, {"mesh", "torus", "hypercube"});
  t.add("network.topology.one_way", f::flag(), topology.one_way,
        "Whether links carry data in one direction only.");
  t.only_if(key::kind, {"ring", "torus"});
  t.add("network.topology.radix", f::count_or_auto(), topology.radix,
        "A butterfly switch's inputs, or a fat tree switch's ports.");
  t.only_if(key::kind, {"butterfly", "fat_tree"});
  t.add("network.topology.levels", f::count_or_auto(), topology.levels,
        "A butterfly's stages, or a fat tree's levels of switches.");
  t.only_if(key::kind, {"butterfly", "fat_tree"});
  t.add("network.topology.taper", f::count(), topology.taper,
        "A leaf switch's links down for each link up. Default: 1.");
  t.only_if(key::kind, {"fat_tree"});
  t.add("network.topology.groups", f::count_or_auto(), topology.groups, "Groups of switches.");
  t.only_if(key::kind, {"dragonfly"});
  t.add("network.topology.switches_per_group", f::count_or_auto(), topology.switches_per_group,
        "Switches in each group.");
  t.only_if(key::kind, {"dragonfly"});
  t.add("network.topology.nodes_per_switch", f::count_or_auto(), topology.nodes_per_switch,
        "Nodes on each switch.");
  t.only_if(key::kind, {"dragonfly"});
  t.add("network.topology.global_links_per_switch", f::count_or_auto(), topology.global_links_per_switch,
        "Each switch's links to other groups.");
  t.only_if(key::kind, {"dragonfly"});
  t.add("network.topology.links", f::links(), topology.links,
        "Two-way links. A whole number is a node, and any other name is a switch.");
  t.only_if(key::kind, {"graph"});
  t.add(key::topology_plugin, f::path(), topology.plugin.library, "The shared library of a custom topology.");
  t.only_if(key::kind, {"custom"});
  t.add("network.topology.parameters", f::parameters(), topology.plugin.parameters,
        "Numbers passed to a custom topology.");
  t.only_if(key::kind, {"custom"});
}

void add_file_system_keys(Table& t, appsim::FileSystem& files) {
  t.add("file_system.latency", f::time(), files.latency, "Charged once to every request of MPI-IO.");
  t.add("file_system.open_time", f::time(), files.open_time,
        "The time to open or delete a file, which is done for one at a time.");
  t.add("file_system.bandwidth", f::bandwidth(), files.bandwidth,
        "Bandwidth of reads and writes that all ranks share.");
  t.add("file_system.node_bandwidth", f::bandwidth(), files.node_bandwidth,
        "Bandwidth of reads and writes that a node's ranks share.");
}

}  // namespace

std::vector<Key> keys_of(appsim::Target& target) {
  Table t;
  t.add(key::schema, f::text(), "Where an editor finds the schema of machine files.");
  t.add(key::name, f::text(), target.name, "The machine's name in results. Default: the file's name.");
  t.add(key::description, f::text(), "One line on what the machine is.");
  t.add("notes", f::lines(), "Remarks, such as where the figures are from.");
  t.add(key::extends, f::text(), "A preset or a file that gives every key which this file leaves out.");
  add_node_keys(t, target.node, target.network);
  t.add("node.uncalibrated", f::flag(), target.node_is_uncalibrated,
        "Makes the summary say that the node's figures were not measured.");
  add_library_keys(t, target.library);
  add_collective_keys(t, target.library);
  add_file_system_keys(t, target.file_system);
  add_network_keys(t, target.network);
  t.add("network.uncalibrated", f::flag(), target.network_is_uncalibrated,
        "Makes the summary say that the network's figures were not measured.");
  add_topology_keys(t, target.network.topology);
  return std::move(t.keys);
}

}  // namespace lapse::machine
