// The name of the counter that counted code adds to, and that marks a program as counted.
#pragma once

#include <string_view>

namespace lapse::pass {

// A thread-local uint64_t. Every counted module has a weak definition, and the dynamic linker makes
// the executable's serve them all. The MPI library reads and zeroes it, so counted code only adds.
inline constexpr std::string_view counter_name = "__lapse_count";

}  // namespace lapse::pass
