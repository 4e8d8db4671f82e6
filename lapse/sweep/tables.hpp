// A sweep's result as a table for the terminal, and as CSV.
#pragma once

#include "lapse/report/page.hpp"

namespace lapse::sweep {

std::string table(const report::Json& sweep);
std::string csv(const report::Json& sweep);

}  // namespace lapse::sweep
