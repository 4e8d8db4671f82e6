// Tells builds of a program apart. What crosses a link has no version, so both ends must be one build.
#pragma once

#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>

namespace lapse::host {

inline std::string build_mark(const std::filesystem::path& program) {
  std::ostringstream bytes;
  bytes << std::ifstream(program, std::ios::binary).rdbuf();
  return std::to_string(std::hash<std::string_view>()(bytes.view()));
}

}  // namespace lapse::host
