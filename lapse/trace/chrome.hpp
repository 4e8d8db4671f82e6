// Writes a trace as Chrome's JSON, which Perfetto reads too.
#pragma once

#include <memory>

#include "lapse/run/output_file.hpp"
#include "lapse/trace/writer.hpp"

namespace lapse::trace {

std::unique_ptr<Writer> make_chrome_writer(const Subject& subject, run::OutputFile::Sink sink);

}  // namespace lapse::trace
