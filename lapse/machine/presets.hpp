// The machine files of presets/, which are built into the program.
#pragma once

#include <string_view>
#include <vector>

namespace lapse::machine {

struct Preset {
  std::string_view name;
  std::string_view text;
};

// The default comes first.
std::vector<Preset> presets();

}  // namespace lapse::machine
