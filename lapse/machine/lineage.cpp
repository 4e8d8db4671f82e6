// Finds a preset or a file, and those that it extends.
#include "lapse/machine/lineage.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "lapse/machine/machine.hpp"
#include "lapse/machine/presets.hpp"
#include "lapse/machine/words.hpp"

namespace lapse::machine {
namespace {

namespace fs = std::filesystem;

struct Origin {
  Source source;
  std::optional<Preset> preset;
  fs::path file;
};

// Throws Refusal.
Origin find_origin(const std::string& name, const fs::path& file) {
  std::vector<std::string_view> names;
  for (const auto& preset : presets()) {
    if (folded(preset.name) == folded(name)) return {{fmt::format("preset {}", preset.name)}, preset};
    names.push_back(preset.name);
  }
  std::error_code error;
  const auto status = fs::status(file, error);
  if (status.type() != fs::file_type::not_found) {
    // Standard input and a shell's <(...) are in no folder, so their paths start in the current one.
    const bool stream =
        file == "/dev/stdin" || file.parent_path() == "/dev/fd" || file.parent_path() == "/proc/self/fd";
    return {{file.string(), stream ? fs::path() : file.parent_path(), true}, std::nullopt, file};
  }
  if (const auto with_suffix = file.string() + ".json"; fs::exists(with_suffix, error)) {
    throw Refusal(fmt::format("no such preset or file (did you mean \"{}.json\"?)", name));
  }
  if (!closest(name, names).empty()) throw Refusal("no such preset or file" + suggestion(name, names));
  throw Refusal(
      fmt::format("no such preset or file; check the path, or use one of {}", fmt::join(names, ", ")));
}

Layer read_origin(const std::vector<Key>& keys, const Origin& origin) {
  try {
    const std::string text = origin.preset ? std::string(origin.preset->text) : read_text(origin.file);
    return read_layer(keys, parse_json(text), origin.source);
  } catch (const Refusal& refusal) {
    refuse(origin.source, "", refusal.what(), refusal.line());
  }
}

Origin find_parent(const Field& extends, const std::vector<Origin>& descendants) {
  Origin parent;
  try {
    parent = find_origin(extends.value.text, extends.path());
  } catch (const Refusal& refusal) {
    extends.refuse(fmt::format("{}: {}", in_quotes(extends.value.text), refusal.what()));
  }
  for (const auto& descendant : descendants) {
    if (std::error_code no_file; fs::equivalent(descendant.file, parent.file, no_file)) {
      extends.refuse(
          fmt::format("{} would extend itself; let one file of the cycle extend a preset, or nothing",
                      descendant.source.name));
    }
  }
  if (descendants.size() == longest_lineage) {
    extends.refuse(
        fmt::format("more than the limit of {} files extend each other; merge some", longest_lineage));
  }
  return parent;
}

}  // namespace

Lineage read_lineage(const std::vector<Key>& keys, const std::string& name_or_file) {
  std::vector<Origin> origins;
  try {
    origins.push_back(
        find_origin(name_or_file.empty() ? std::string(presets().front().name) : name_or_file, name_or_file));
  } catch (const Refusal& refusal) {
    refuse({name_or_file}, "", refusal.what(), 0);
  }
  std::vector<Layer> layers;
  while (layers.size() < origins.size()) {
    Layer& layer = layers.emplace_back(read_origin(keys, origins.back()));
    const auto extends = layer.extract(key::extends);
    if (extends && extends.mapped().value.is_scalar())
      origins.push_back(find_parent(extends.mapped().field(), origins));
  }

  Lineage lineage{{}, origins.front().source, origins.front().preset.has_value()};
  for (; !layers.empty(); layers.pop_back()) {
    // A machine that extends another is not that machine.
    lineage.layer.erase(key::name);
    lineage.layer.erase(key::description);
    lay_over(keys, lineage.layer, std::move(layers.back()));
  }
  return lineage;
}

}  // namespace lapse::machine
