// Puts a machine together from its layers, and checks what no single key can show.
#include "lapse/machine/machine.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lapse/machine/lineage.hpp"
#include "lapse/machine/placement.hpp"
#include "lapse/machine/presets.hpp"
#include "lapse/machine/words.hpp"
#include "netsim/build.hpp"

namespace lapse::machine {
namespace {

// A machine on its way from layers to a target.
class Draft {
 public:
  Draft(const std::string& name_or_file, const std::vector<std::string>& settings)
      : lineage_(read_lineage(keys_, name_or_file)) {
    auto& layer = lineage_.layer;
    lay_over(keys_, layer, read_settings(keys_, settings));
    layer.erase(key::schema);
    if (!layer.contains(key::name) || layer.at(key::name).value.text.empty()) {
      const std::string stem = decode(std::filesystem::path(name_or_file).stem().string());
      layer[key::name] = {Value::of_text(trimmed(stem).empty() ? "machine" : stem), lineage_.source,
                          key::name};
    }
    fill_target();
    check_selections();
    check_plugin(key::model, key::model_plugin);
    check_plugin(key::kind, key::topology_plugin);
    check_time_passes();
  }

  explicit Draft(const std::string& resolved) : lineage_{{}, {"the resolved machine"}} {
    try {
      // It may join files that are each at the limit of values.
      const Value document = parse_json(resolved, resolved.size());
      lay_over(keys_, lineage_.layer, read_layer(keys_, document, lineage_.source));
    } catch (const Refusal& refusal) {
      machine::refuse(lineage_.source, "", refusal.what(), refusal.line());
    }
    fill_target();
  }

  Draft(const Draft&) = delete;  // the keys refer to this draft's target
  Draft& operator=(const Draft&) = delete;

  const appsim::Target& target() const { return target_; }
  bool is_preset() const { return lineage_.preset; }
  std::string json() const { return to_json(to_document(keys_, lineage_.layer)); }
  std::string description() const { return lineage_.layer.at(key::description).value.text; }

  // Returns a few words on the network that this many ranks get.
  std::string check_size(std::size_t ranks) const {
    try {
      return check_network(target_.network, count_nodes(target_.node, ranks));
    } catch (const Refusal& refusal) {
      refuse(key::placement, refusal.what());
    }
  }

  // A network that cannot hold one node can hold no number of them. That is not so for the names of
  // links in a topology that sizes itself, nor for whatever a plugin requires.
  void check_any_size() const {
    netsim::Description network = target_.network;
    network.degraded_links.clear();
    if (network.model != netsim::Model::custom && network.topology.kind != netsim::Shape::custom) {
      check_network(network, 1);
    }
  }

 private:
  // Blames whoever gave the key or, failing that, whoever made the choice that calls for it.
  [[noreturn]] void refuse(std::string_view path, std::string_view problem) const {
    const auto& layer = lineage_.layer;
    if (layer.contains(path)) layer.at(path).field().refuse(problem);
    const auto selector = path.starts_with(key::topology) ? key::kind
                          : path == key::model_plugin     ? key::model
                                                          : path;
    if (!layer.contains(selector)) machine::refuse(lineage_.source, path, problem, 0);
    machine::refuse(layer.at(selector).source, path, problem, layer.at(selector).value.line);
  }

  std::string check_network(const netsim::Description& network, std::size_t nodes) const {
    try {
      return netsim::check(network, nodes);
    } catch (const netsim::BadDescription& bad) {
      refuse(bad.key(), bad.what());
    }
  }

  void fill_target() {
    const auto& layer = lineage_.layer;
    for (const auto& key : keys_) {
      if (key.store && layer.contains(key.path)) key.store(layer.at(key.path).field());
    }
    if (!layer.contains(key::node_eager_limit))
      target_.library.node_eager_limit = target_.library.eager_limit;
    target_.network.shared_nodes = target_.node.ranks > 1;
  }

  void check_selections() const {
    for (const auto& key : keys_) {
      if (key.selector.empty() || !lineage_.layer.contains(key.path)) continue;
      const std::string chosen = selection(lineage_.layer, key.selector);
      if (std::ranges::count(key.selected, chosen) > 0) continue;
      refuse(key.path, fmt::format("has no meaning when {} is {}; remove it, or choose {}", key.selector,
                                   chosen, fmt::join(key.selected, " or ")));
    }
    const auto& topology = target_.network.topology;
    if (!topology.dims.empty() && topology.dimensions != 0 && topology.dimensions != topology.dims.size()) {
      refuse(key::dimensions, fmt::format("is {}, but dims has {}; keep one of the two keys",
                                          topology.dimensions, topology.dims.size()));
    }
  }

  void check_plugin(std::string_view selector, std::string_view path) const {
    if (selection(lineage_.layer, selector) != "custom") return;
    if (!lineage_.layer.contains(path)) {
      refuse(path, fmt::format("is missing, but {} is custom; name the shared library", selector));
    }
    const std::string& library = lineage_.layer.at(path).value.text;
    if (std::error_code error; !std::filesystem::is_regular_file(library, error)) {
      refuse(path, fmt::format("there is no file {}; build the library, or mend the path", library));
    }
  }

  void check_time_passes() const {
    constexpr whoa::Time zero;
    const auto& library = target_.library;
    constexpr std::string_view spins =
        "is zero, so a loop that spins on it would never end; write at least 1ps";
    if (library.poll_overhead == zero) refuse(key::poll_overhead, spins);
    if (library.clock_overhead == zero) refuse(key::clock_overhead, spins);

    // Within a piece a cost only rises, so its least is at size zero or where a piece begins.
    whoa::Time least_send = library.send_overhead.of(netsim::Bytes{0});
    for (const auto& piece : library.send_overhead.pieces) {
      least_send = std::min(least_send, piece.time + piece.rate.time_for(piece.from));
    }
    if (target_.network.latency == zero && least_send == zero) {
      refuse(key::latency,
             "is zero and so is the least library.send_overhead, which leaves the simulation no lookahead; "
             "make one of them positive, as in \"1ns\"");
    }

    const auto& noise = target_.node.noise;
    if (noise.duration > zero && noise.duration >= noise.period) {
      refuse(key::noise_duration,
             "leaves a rank no time to compute; give a node.noise.period that is longer");
    }
  }

  appsim::Target target_;
  std::vector<Key> keys_ = keys_of(target_);
  Lineage lineage_;
};

}  // namespace

Machine load(const std::string& name_or_file, const std::vector<std::string>& settings, std::size_t ranks) {
  const Draft draft(name_or_file, settings);
  const std::string network = draft.check_size(std::max<std::size_t>(ranks, 1));
  return {draft.target(), draft.json(), fmt::format("{} ({})", printable(draft.target().name), network),
          draft.is_preset()};
}

std::string resolve(const std::string& name_or_file, const std::vector<std::string>& settings) {
  const Draft draft(name_or_file, settings);
  draft.check_any_size();
  return draft.json();
}

std::string resolve_text(const std::string& text) { return Draft(text).json(); }

appsim::Target parse_resolved(const std::string& json) { return Draft(json).target(); }

std::vector<PresetSummary> list_presets() {
  std::vector<PresetSummary> list;
  for (const auto& preset : presets()) {
    const std::string name(preset.name);
    list.push_back({name, Draft(name, {}).description()});
  }
  return list;
}

}  // namespace lapse::machine
