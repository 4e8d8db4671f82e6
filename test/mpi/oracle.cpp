// Open MPI as the oracle.
#include "test/mpi/oracle.hpp"

#include <fmt/format.h>

#include <catch2/catch.hpp>
#include <sstream>

#include "test/support/command.hpp"

namespace lapse::test {
namespace {

// Empty if there is none. The outputs are too long to show whole.
std::string first_difference(const std::string& native, const std::string& simulated) {
  std::istringstream left(native), right(simulated);
  while (left || right) {
    std::string expected, actual;
    std::getline(left, expected);
    std::getline(right, actual);
    if (expected != actual) return fmt::format("Open MPI: {}\nLAPSE:    {}", expected, actual);
  }
  return "";
}

}  // namespace

std::string program(std::string_view name) { return fmt::format("'{}/mpi_{}'", LAPSE_PROGRAM_DIR, name); }

void compare_with_open_mpi(std::string_view name, int ranks, const std::string& options,
                           const std::string& native_options) {
  const Scratch scratch;
  // A file for each rank, since mpirun may mix their lines. Its AVX sums saturate where they should wrap.
  const std::string native =
      sorted_lines(scratch.output_of(fmt::format("mpirun -n {} {} --mca op ^avx -x LD_PRELOAD=$CALL_RECORDER "
                                                 "--output-filename out {} >/dev/null && cat out/*/*/stdout",
                                                 ranks, native_options, program(name))));
  REQUIRE_FALSE(native.empty());
  for (const char* way : {"-j 1 --pack", "-j 2 --isolate"}) {
    CAPTURE(name, way);
    const std::string simulated =
        scratch.output_of(fmt::format("lapse-run -n {} {} {} {}", ranks, way, options, program(name)));
    CHECK_THAT(first_difference(native, sorted_lines(simulated)), Catch::Equals(""));
  }
}

}  // namespace lapse::test
