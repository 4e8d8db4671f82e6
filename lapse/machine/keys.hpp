// The table of keys, from which files are read and written, misspellings are mended and the schema is made.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "appsim/target.hpp"
#include "lapse/machine/field.hpp"

namespace lapse::machine {

// The keys that code beyond the table treats specially.
namespace key {
inline constexpr std::string_view name = "name";
inline constexpr std::string_view description = "description";
inline constexpr std::string_view extends = "extends";
inline constexpr std::string_view schema = "$schema";
inline constexpr std::string_view placement = "node.placement";
inline constexpr std::string_view placement_file = "node.placement_file";
inline constexpr std::string_view noise_duration = "node.noise.duration";
inline constexpr std::string_view poll_overhead = "library.poll_overhead";
inline constexpr std::string_view clock_overhead = "library.clock_overhead";
inline constexpr std::string_view node_eager_limit = "library.node_eager_limit";
inline constexpr std::string_view model = "network.model";
inline constexpr std::string_view latency = "network.latency";
inline constexpr std::string_view model_plugin = "network.plugin";
inline constexpr std::string_view routing = "network.routing";
inline constexpr std::string_view topology = "network.topology";
inline constexpr std::string_view kind = "network.topology.kind";
inline constexpr std::string_view dims = "network.topology.dims";
inline constexpr std::string_view dimensions = "network.topology.dimensions";
inline constexpr std::string_view topology_plugin = "network.topology.plugin";
}  // namespace key

struct Key {
  std::string_view path;
  std::string_view description;
  std::string schema;
  std::function<Value(const Field&)> canonical;  // checks a value, and spells it our way
  std::function<void(const Field&)> store;       // empty if the key says nothing about the target

  // The key has a meaning only while `selector`, if there is one, has one of these values.
  std::string_view selector;
  std::vector<std::string_view> selected;

  // Its members have names of the user's choosing, and can be set one by one.
  bool is_open() const { return path.ends_with(".parameters"); }
};

// In the order in which they are written. They store into `target`, which must outlive them.
std::vector<Key> keys_of(appsim::Target& target);

}  // namespace lapse::machine
