// `lapse machines`: lists the presets, or prints one machine as a file.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace lapse::command {

struct MachinesOptions {
  std::string name_or_file;
  std::vector<std::string> settings;
  std::size_t ranks = 0;  // zero if not given
  bool schema = false;
};

void machines(const MachinesOptions& options);

}  // namespace lapse::command
