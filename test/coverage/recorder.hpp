// A library that is preloaded into native runs, and lists the MPI functions that they call.
#pragma once

namespace lapse::test {

// Adds the name to the list, and returns Open MPI's function.
void* record(const char* name);

}  // namespace lapse::test
