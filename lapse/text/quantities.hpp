// Quantities as people read them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace lapse::text {

std::string duration(double seconds);                             // "1.234 ms"
std::string size(std::uint64_t bytes);                            // "12.3 MB"
std::string counted(std::uint64_t count, std::string_view noun);  // "1 rank", "1,024 ranks"

}  // namespace lapse::text
