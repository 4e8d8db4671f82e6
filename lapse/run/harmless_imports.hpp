// What a packed program may use: things that keep no state between calls, or whose state each rank has
// for itself.
#pragma once

#include <string_view>

namespace lapse::run {

bool is_harmless_library(std::string_view soname);
bool is_harmless_import(std::string_view name, std::string_view soname);
// The runtime allocates for all ranks, which it cannot do from a heap that lives in one rank's globals.
bool is_allocator(std::string_view name);

// Of the harmless imports: whether it may change a file or take input, so that the program cannot start
// twice. Those that go by way of `fopen` do not count, since that ends a trial when it has to.
bool leaves_traces(std::string_view name);

}  // namespace lapse::run
