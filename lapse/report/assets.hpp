// The styles and scripts that pages carry with them, as the build found them.
#pragma once

#include <string_view>

namespace lapse::report {

// Empty if the build did not find it.
std::string_view asset(std::string_view name);

}  // namespace lapse::report
