// Finds the keys in a file or in --set, and lays one layer over another.
#include "lapse/machine/layer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "lapse/machine/words.hpp"

namespace lapse::machine {
namespace {

std::string joined(std::string_view section, std::string_view name) {
  return fmt::format("{}{}{}", section, section.empty() ? "" : ".", name);
}

bool is_within(std::string_view path, std::string_view section) {
  return section.empty() || (path.starts_with(section) && path.substr(section.size()).starts_with('.'));
}

class LayerReader {
 public:
  LayerReader(const std::vector<Key>& keys, const Source& source) : keys_(keys), source_(source) {}

  // `name` may reach further down with dots, as in "topology.dims".
  void read_member(const std::string& section, std::string_view name, const Value& value) {
    const auto dot = name.find('.');
    const auto rest = dot == std::string_view::npos ? std::string_view() : name.substr(dot + 1);
    const Field field{value, source_, joined(section, printable(name))};
    const std::string path = find_path(section, name.substr(0, dot), field);
    const auto key = std::ranges::find(keys_, path, &Key::path);
    if (dot == std::string_view::npos) {
      key == keys_.end() ? read_section(path, value) : read_key(*key, value);
    } else if (key == keys_.end()) {
      read_member(path, rest, value);
    } else if (key->is_open()) {
      read_key(*key, Value::object().set(rest, value));
    } else {
      field.refuse(fmt::format("{} has no keys inside it; give its whole value", path));
    }
  }

  void read_section(const std::string& path, const Value& value) {
    if (value.kind == Value::Kind::object) {
      std::set<std::string> seen;
      for (const auto& item : value.items) {
        if (!seen.insert(folded(item.name)).second) {
          refuse(source_, joined(path, printable(item.name)), "repeated key; keep one of the two", item.line);
        }
        read_member(path, item.name, item);
      }
    } else if (value.kind == Value::Kind::null && !path.empty()) {
      for (const auto& key : keys_) {
        if (is_within(key.path, path) && key.path != key::placement_file) read_key(key, value);
      }
    } else if (path == key::topology && value.is_scalar()) {
      read_member(path, "kind", value);
    } else {
      const auto example = path.empty() ? "network" : names_in(path).front();
      Field{value, source_, path}.refuse_kind(fmt::format("{{\"{}\": ...}}", example));
    }
  }

  Layer layer;

 private:
  std::vector<std::string_view> names_in(std::string_view section) const {
    std::vector<std::string_view> names;
    for (const auto& key : keys_) {
      if (!is_within(key.path, section)) continue;
      const auto name = split(key.path.substr(section.size()), ".").front();
      if (names.empty() || names.back() != name) names.push_back(name);
    }
    return names;
  }

  // The section or key that `name` stands for in `section`.
  std::string find_path(const std::string& section, std::string_view name, const Field& field) const {
    const auto names = names_in(section);
    const auto found = std::ranges::find(names, folded(name), folded);
    if (found != names.end()) return joined(section, *found);
    if (name.find('[') != std::string_view::npos) field.refuse("a list is set as a whole; give all of it");

    // A right name in the wrong section. The table's last match is the network's, the likeliest.
    std::string_view elsewhere;
    for (const auto& key : keys_) {
      if (folded(split(key.path, ".").back()) == folded(name)) elsewhere = key.path;
    }
    if (folded(name) == "topology") elsewhere = key::topology;
    if (!elsewhere.empty()) field.refuse(fmt::format("unknown key (did you mean \"{}\"?)", elsewhere));
    field.refuse("unknown key" + suggestion(name, names));
  }

  void read_key(const Key& key, const Value& value) {
    const Field field{value, source_, std::string(key.path)};
    Entry entry{value.kind == Value::Kind::null ? Value{} : key.canonical(field), source_, key.path};
    entry.value.line = value.line;
    const auto [place, added] =
        layer.emplace(key.path == key::placement_file ? key::placement : key.path, std::move(entry));
    if (added) return;
    if (place->second.key != key.path)
      field.refuse(fmt::format("{} is given too; keep one of the two", place->second.key));
    field.refuse("repeated key; keep one of the two");
  }

  const std::vector<Key>& keys_;
  const Source& source_;
};

// A value needs JSON's quotes only inside a list or an object.
Value parse_setting(std::string_view text) {
  if (text.empty()) throw Refusal("the value is missing; write one after the =, or null for the default");
  if (text[0] == '[' || text[0] == '{' || text[0] == '"' || text == "null") return parse_json(text);
  return Value::of_text(std::string(text));
}

// Replaces the entry, except that a plugin's parameters are replaced one by one.
void put(const std::vector<Key>& keys, Layer& layer, std::string_view path, Entry entry) {
  const auto& key = *std::ranges::find(keys, path, &Key::path);
  const auto old = layer.find(path);
  if (key.is_open() && old != layer.end() && entry.value.kind == Value::Kind::object) {
    std::set<std::string> given;
    for (const auto& item : entry.value.items) given.insert(item.name);
    for (const auto& item : old->second.value.items) {
      if (!given.contains(item.name)) entry.value.items.push_back(item);
    }
  }
  layer.insert_or_assign(path, std::move(entry));
}

// The keys that went with the old model or kind do not carry over to a new one. Only a mesh and a
// torus are so alike that they share theirs.
void drop_unselected(const std::vector<Key>& keys, Layer& lower, const Layer& upper,
                     std::string_view selector) {
  const std::string before = selection(lower, selector);
  const std::string after = selection(upper, selector);
  if (!upper.contains(selector) || before == after) return;
  const bool alike = std::set{before, after} == std::set<std::string>{"mesh", "torus"};
  for (const auto& key : keys) {
    const bool shared = alike && std::ranges::count(key.selected, after) > 0;
    if (key.selector == selector && !shared) lower.erase(key.path);
  }
  if (selector == key::kind && !alike) lower.erase(key::routing);
}

}  // namespace

Layer read_layer(const std::vector<Key>& keys, const Value& document, const Source& source) {
  LayerReader reader(keys, source);
  reader.read_section("", document);
  return std::move(reader.layer);
}

Layer read_settings(const std::vector<Key>& keys, const std::vector<std::string>& settings) {
  const Source source{"--set"};
  Layer layer;
  for (const auto& bytes : settings) {
    LayerReader reader(keys, source);
    std::string name;
    try {
      const std::string setting = decode(bytes);
      const auto equals = setting.find('=');
      name = trimmed(std::string_view(setting).substr(0, equals));
      if (equals == std::string::npos || name.empty())
        throw Refusal("write KEY=VALUE, as in network.latency=2us");
      reader.read_member("", name, parse_setting(trimmed(std::string_view(setting).substr(equals + 1))));
    } catch (const Refusal& refusal) {
      refuse(source, printable(name), refusal.what(), 0);
    }
    for (auto& [path, entry] : reader.layer) put(keys, layer, path, std::move(entry));
  }
  if (layer.contains(key::extends))
    refuse(source, key::extends, "cannot be set; name the machine with --machine", 0);
  return layer;
}

void lay_over(const std::vector<Key>& keys, Layer& lower, Layer upper) {
  drop_unselected(keys, lower, upper, key::model);
  drop_unselected(keys, lower, upper, key::kind);
  const auto gives = [&](std::string_view path) {
    return upper.contains(path) && upper.at(path).value.kind != Value::Kind::null;
  };
  if (gives(key::dims) && !upper.at(key::dims).value.items.empty()) lower.erase(key::dimensions);
  if (gives(key::dimensions)) lower.erase(key::dims);
  for (auto& [path, entry] : upper) put(keys, lower, path, std::move(entry));
  std::erase_if(lower, [](const auto& pair) { return pair.second.value.kind == Value::Kind::null; });
}

Value to_document(const std::vector<Key>& keys, const Layer& layer) {
  Value document = Value::object();
  for (const auto& key : keys) {
    if (!layer.contains(key.path)) continue;
    auto names = split(key.path, ".");
    Value* section = &document;
    for (std::size_t i = 0; i + 1 < names.size(); ++i) section = &section->member(names[i]);
    section->set(names.back(), layer.at(key.path).value);
  }
  return document;
}

std::string selection(const Layer& layer, std::string_view selector) {
  const auto entry = layer.find(selector);
  if (entry != layer.end() && entry->second.value.is_scalar()) return entry->second.value.text;
  return selector == key::model ? "delay" : "star";
}

}  // namespace lapse::machine
