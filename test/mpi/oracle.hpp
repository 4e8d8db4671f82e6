// Runs the programs of this folder under Open MPI and under lapse-run, and compares what they print.
#pragma once

#include <string>
#include <string_view>

namespace lapse::test {

// The quoted path of what was built from programs/NAME.c.
std::string program(std::string_view name);

// Packed on one host, and isolated on two. `options` go to lapse-run, and `native_options` to mpirun.
// Under ctest the native run's calls are recorded for test/coverage/.
void compare_with_open_mpi(std::string_view name, int ranks, const std::string& options = "",
                           const std::string& native_options = "");

}  // namespace lapse::test
