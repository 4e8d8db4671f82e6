// A copy of a machine file with new figures for its node.
#include "lapse/calibration/revision.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lapse/machine/json.hpp"
#include "lapse/machine/machine.hpp"
#include "lapse/machine/text.hpp"
#include "lapse/machine/words.hpp"

namespace lapse::calibration {
namespace {

// Replaces the first line that starts with the key, and its comment.
void rewrite(std::string& text, const Change& change) {
  const std::size_t key = text.find('"' + change.key + "\":");
  if (key == std::string::npos || text.find_last_not_of(" \t", key - 1) != text.rfind('\n', key)) return;
  const std::string line = text.substr(key, text.find('\n', key) - key);
  const bool goes_on = machine::trimmed(std::string_view(line).substr(0, line.find("//"))).ends_with(',');
  text.replace(
      key, line.size(),
      fmt::format("\"{}\": {}{}  // {}", change.key, change.json, goes_on ? "," : "", change.comment));
}

// A file without a name of its own takes that of the copy.
bool says_the_same(const std::string& text, const std::string& resolved) try {
  const auto without_name = [](const std::string& json) {
    machine::Value document = machine::parse_json(json, json.size());
    std::erase_if(document.items, [](const machine::Value& entry) { return entry.name == "name"; });
    return machine::to_json(document);
  };
  return without_name(machine::resolve_text(text)) == without_name(resolved);
} catch (const std::runtime_error&) {
  return false;
}

}  // namespace

std::string revise_node(const std::string& machine, std::vector<std::string> settings,
                        const std::vector<Change>& changes) {
  for (const Change& change : changes)
    settings.push_back(fmt::format("node.{}={}", change.key, machine::replaced(change.json, "\"", "")));
  settings.emplace_back("node.uncalibrated=null");
  std::string resolved = machine::resolve(machine, settings);
  if (!machine::load(machine, {}, 1).preset) {
    std::string text = machine::read_text(machine);
    for (const Change& change : changes) rewrite(text, change);
    const bool has_paths =
        text.find("plugin") != std::string::npos || text.find("placement") != std::string::npos;
    if (!has_paths && says_the_same(text, resolved)) return text;
  }
  return resolved;
}

}  // namespace lapse::calibration
