// `lapse machines`: lists the presets, or prints one machine as a file.
#include "lapse/command/machines.hpp"

#include <fmt/core.h>

#include "lapse/machine/machine.hpp"

namespace lapse::command {

void machines(const MachinesOptions& options) {
  if (options.schema) {
    fmt::print("{}", machine::schema());
  } else if (options.ranks > 0) {
    const auto machine = machine::load(options.name_or_file, options.settings, options.ranks);
    fmt::print("{}", machine.json);
    fmt::print(stderr, "lapse: {}\n", machine.summary);
  } else if (!options.name_or_file.empty() || !options.settings.empty()) {
    fmt::print("{}", machine::resolve(options.name_or_file, options.settings));
  } else {
    const char* remark = " (the default)";
    for (const auto& preset : machine::list_presets()) {
      fmt::print("{:<12}{}{}\n", preset.name, preset.description, remark);
      remark = "";
    }
  }
}

}  // namespace lapse::command
