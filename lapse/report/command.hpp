// `lapse report`: makes the page for a saved result.
#pragma once

#include <string>

namespace lapse::report {

// The result is one of lapse-run or of `lapse sweep`. Throws std::runtime_error.
void write_report(const std::string& result_file, const std::string& page_file);

}  // namespace lapse::report
