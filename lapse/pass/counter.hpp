// The name of the counter that counted code adds to, and that marks a program as counted.
#pragma once

#include <string_view>

namespace lapse::pass {

// A thread-local uint64_t. Every counted module has a weak definition, and the dynamic linker makes
// the executable's serve them all. The MPI library reads and zeroes it, so counted code only adds.
inline constexpr std::string_view counter_name = "__lapse_count";

// Counted loops call this now and then, with the count that is pending, if the sum of the two is negative.
// The library makes it so when it wants a rank to compute in slices. Natively the function is null.
inline constexpr std::string_view pause_name = "__lapse_pause";

// A weak reference to this, which nothing defines, marks a module with a function whose frame may be large.
inline constexpr std::string_view large_frames_name = "__lapse_large_frames";

}  // namespace lapse::pass
