// Finds the files of this installation, wherever it has been moved.
#pragma once

#include <filesystem>
#include <string>

namespace lapse::host {

// `path` is relative to the folder of our commands, one of which is running.
inline std::string own_file(const std::string& path) {
  return (std::filesystem::read_symlink("/proc/self/exe").parent_path() / path).lexically_normal();
}

}  // namespace lapse::host
