// Writes a trace as an OTF2 archive. It is built only where libotf2 is.
#pragma once

#include <filesystem>
#include <memory>

#include "lapse/trace/writer.hpp"

namespace lapse::trace {

// Makes NAME.otf2, NAME.def and NAME/ in the folder. The writer throws std::runtime_error.
std::unique_ptr<Writer> make_otf2_writer(const Subject& subject, const std::filesystem::path& folder,
                                         const std::string& name);

}  // namespace lapse::trace
