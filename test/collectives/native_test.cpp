// Whole programs that call the collectives, judged by Open MPI and by closed forms.
#include <algorithm>
#include <catch2/catch.hpp>

#include "test/support/command.hpp"

namespace lapse::test {
namespace {

TEST_CASE("every collective gives Open MPI's result, to the bit") {
  const Scratch scratch;
  scratch.output_of("mpicc -O2 $SOURCE/test/collectives/every_collective.c -o program");
  const std::string run = " -n 17 ./program 1 2 3 6 8 17";
  const std::string native = scratch.output_of("mpirun" + run);
  REQUIRE(std::ranges::count(native, '\n') == 9L * (1 + 2 + 3 + 6 + 8 + 17));
  CHECK(scratch.output_of("lapse-run -j 1 --pack" + run) == native);
  // With no eager messages, a schedule that counted on buffering would deadlock in simulated time.
  CHECK(scratch.output_of("lapse-run -j 2 --isolate --set library.eager_limit=0B" + run) == native);
}

TEST_CASE("mistakes get Open MPI's error classes") {
  const Scratch scratch;
  scratch.output_of("mpicc $SOURCE/test/collectives/mistakes.c -o program");
  const std::string native = scratch.output_of("mpirun -n 2 ./program");
  REQUIRE_THAT(native, Catch::EndsWith("1 0 3 0 16\n"));
  CHECK(scratch.output_of("lapse-run -j 1 -n 2 ./program") == native);
}

TEST_CASE("on more ranks than a native run can afford, results equal closed forms") {
  const Scratch scratch;
  scratch.output_of("mpicc -O2 $SOURCE/test/collectives/closed_forms.c -o program");
  const std::string ranks = GENERATE("130", "301", "4099");
  CHECK(scratch.output_of("lapse-run -j 1 --machine ideal -n " + ranks + " ./program") == ranks + " right\n");
}

}  // namespace
}  // namespace lapse::test
