// Keeps the counter visible when a linker version script would hide it.
#pragma once

#include "lapse/compiler/arguments.hpp"

namespace lapse::compiler {

// Scripts commonly end in `local: *`, which would give a library a private counter that nobody reads.
// Replaces the first script on the command line by a copy that lists the counter as global.
void export_counter_from_version_script(Arguments& arguments);

}  // namespace lapse::compiler
