// Reads the machine that a user names: a preset or a machine file, changed by --set.
#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <vector>

#include "appsim/target.hpp"

namespace lapse::machine {

// what() is the whole message: the file, the key, what is wrong and what to do.
class MachineError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Machine {
  appsim::Target target;
  // The same as a machine file that needs no other: `extends`, --set and placement files are
  // resolved, and the paths of plugins are absolute.
  std::string json;
  std::string summary;  // as in "infiniband (packet model, 2-level fat tree)"
  bool preset = false;  // named as a preset, not as a file
};

// An empty `name_or_file` is the default preset. `settings` are the KEY=VALUE texts of --set, in
// order. Throws MachineError unless the machine can run this many ranks.
Machine load(const std::string& name_or_file, const std::vector<std::string>& settings, std::size_t ranks);

// Machine::json, without the checks that depend on the number of ranks.
std::string resolve(const std::string& name_or_file, const std::vector<std::string>& settings);

// The same for the text of a file, without following its `extends` or its paths.
std::string resolve_text(const std::string& text);

// Machine::target from Machine::json. Opens no file.
appsim::Target parse_resolved(const std::string& json);

struct PresetSummary {
  std::string name;
  std::string description;
};

// The default comes first.
std::vector<PresetSummary> list_presets();

// The JSON Schema of machine files.
std::string schema();

}  // namespace lapse::machine
