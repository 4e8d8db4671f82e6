// One-sided communication, and the other work that goes on in the background.
#include <fmt/format.h>

#include <catch2/catch.hpp>

#include "test/mpi/oracle.hpp"
#include "test/support/command.hpp"

using Catch::Contains;
using Catch::Equals;
using namespace lapse::test;

namespace {

// With the counted clock, as `./counted`.
void compile(const Scratch& scratch, const char* name) {
  scratch.output_of(fmt::format("lapse-cc -O1 -o counted \"$SOURCE/test/mpi/programs/{}.c\"", name));
}

}  // namespace

TEST_CASE("generalised requests complete as in Open MPI") {
  compare_with_open_mpi("generalised_requests", 2);
}
TEST_CASE("windows of all flavors behave as in Open MPI") { compare_with_open_mpi("windows", 3); }
TEST_CASE("windows, collectives and messages go on together") {
  compare_with_open_mpi("background", 3, "--set library.eager_limit=1KiB");
}
TEST_CASE("windows give mutual exclusion as in Open MPI") { compare_with_open_mpi("window_locks", 3); }
// Open MPI's default component for windows fetches wrong values here.
TEST_CASE("windows follow a model under random accesses") {
  compare_with_open_mpi("random_accesses", 3, "", "--mca osc pt2pt");
}
TEST_CASE("windows are shared as in Open MPI") {
  compare_with_open_mpi("shared_windows", 6, "--set node.ranks=3");
}

TEST_CASE("windows give the same times however the simulation is run") {
  const auto [name, result] =
      GENERATE(table<const char*, const char*>({{"window_locks", "locks: 99"},
                                                {"random_accesses", "wrong epochs: 0"},
                                                {"background", "wrong rounds: 0"}}));
  const Scratch scratch;
  compile(scratch, name);
  scratch.write("noisy.json", R"({
    "node": {"ranks": 2, "instruction_time": "0.5ns", "noise": {"period": "20us", "duration": "3us"}},
    "library": {"send_overhead": "100ns", "receive_overhead": "150ns"},
    "network": {"model": "packet", "latency": "1us", "hop_latency": "100ns", "bandwidth": "10GB/s",
                "topology": {"kind": "star"}}})");
  for (const char* machine : {"", "--machine noisy.json"}) {
    const auto run = [&](const char* way) {
      return sorted_lines(scratch.output_of(
          fmt::format("lapse-run -n 5 {} --set library.eager_limit=1KiB {} ./counted times", machine, way)));
    };
    const std::string first = run("-j 1 --pack");
    CHECK_THAT(first, Contains(result) && Contains("done at"));
    for (const char* way : {"-j 2 --isolate", "-j 3 --pack", "-j 1 --run-ahead 1"}) {
      CAPTURE(name, machine, way);
      CHECK(run(way) == first);
    }
  }
}

TEST_CASE("windows take the times that the manual gives") {
  const Scratch scratch;
  compile(scratch, "window_cases");
  scratch.write("machine.json", R"({
    "node": {"instruction_time": "1ps"},
    "library": {"send_overhead": "100ns", "receive_overhead": "200ns", "clock_overhead": "1ps", "eager_limit": "1KiB"},
    "network": {"model": "delay", "latency": "5us", "bandwidth": "1GB/s"}})");
  const auto run = [&](const char* arguments) {
    return sorted_lines(
        scratch.output_of(fmt::format("lapse-run -n 2 -j 1 --machine machine.json {}", arguments)));
  };
  const int trip = 2 * (100 + 5000 + 32 + 200);
  // The flush arrives right behind the data, and waits while the target takes those.
  const std::string expected = fmt::format("flush {}\nget {}\nidle 50\nlock {}\nput 100\nunlock {}\n",
                                           trip + 100000 - 100 + 200, trip + 100000, trip, trip);
  CHECK_THAT(run("./counted waiting"), Equals(expected));
  CHECK_THAT(run("./counted open"), Equals(run("./counted closed")));

  // The target computes twice, and all accesses fall in the first time. Neither side delays the other.
  const std::string busy = run("--set node.instruction_time=1ns ./counted busy");
  const std::string computing = busy.substr(0, busy.find('\n') + 1);
  CHECK(std::stoi(computing.substr(std::size("computing"))) > 1000000);
  CHECK_THAT(busy, Equals(computing + computing + run("--set node.instruction_time=1ns ./counted waiting")));
}

TEST_CASE("windows report what only the target can see, and what cannot work") {
  const Scratch scratch;
  const auto run = [&](const char* way) {
    return scratch.run(fmt::format("lapse-run -n 2 -j 1 {} {}", program("window_cases"), way));
  };
  CHECK_THAT(run("small").out, Equals("1 1 1\n"));
  CHECK_THAT(run("detached").err,
             Contains("outside the memory that rank 1 has attached (MPI_ERR_RMA_RANGE)"));
  CHECK_THAT(run("apart").err, Contains("on different simulated nodes") && Contains("MPI_ERR_RMA_SHARED"));
  CHECK_THAT(run("stuck").err, Contains("deadlock") && Contains("on a window"));
}

TEST_CASE("empty parts, null buffers and shared locks are as in Open MPI") {
  compare_with_open_mpi("window_corners", 3, "--set node.ranks=3");
}
