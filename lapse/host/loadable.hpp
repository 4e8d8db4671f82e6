// Names a library for LD_PRELOAD and LD_LIBRARY_PATH, which have no way to quote their separators.
#pragma once

#include <fcntl.h>
#include <fmt/core.h>

#include <filesystem>

#include "lapse/host/descriptor.hpp"

namespace lapse::host {

// If `folder` gets opened, the name holds only on this machine, and for as long as that stays open.
inline std::filesystem::path loadable(const std::filesystem::path& library, Descriptor& folder) {
  if (library.string().find_first_of(" :;") == std::string::npos) return library;
  folder = Descriptor(open(library.parent_path().c_str(), O_RDONLY | O_CLOEXEC));
  return fmt::format("/proc/{}/fd/{}/{}", getpid(), folder.number(), library.filename().string());
}

}  // namespace lapse::host
