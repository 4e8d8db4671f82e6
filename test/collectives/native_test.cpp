// Whole programs that call the collectives, judged by Open MPI and by closed forms.
#include <fmt/format.h>

#include <algorithm>
#include <catch2/catch.hpp>
#include <map>
#include <set>
#include <vector>

#include "interface/collectives/catalogue.hpp"
#include "test/support/command.hpp"

namespace lapse::test {
namespace {

using Catch::Contains;

// Names the n-th algorithm of each collective, counting round where it has fewer. Empty after the last.
std::string nth_algorithms(std::size_t n) {
  using namespace interface::collectives;
  std::map<Kind, std::vector<std::string_view>> names;
  for (const Listed& listed : catalogue) names[listed.kind].push_back(listed.name);
  std::string settings;
  bool any_new = false;
  for (const auto& [kind, own] : names) {
    settings += fmt::format(" --set library.collectives.{}={}", kind_names[index(kind)], own[n % own.size()]);
    any_new = any_new || n < own.size();
  }
  return any_new ? settings : "";
}

// A message takes 9.5 us, and all else next to nothing.
const std::string plain_machine = " --machine ideal --set network.latency=9.5us";

TEST_CASE("every collective gives Open MPI's result, to the bit") {
  const Scratch scratch;
  scratch.output_of("mpicc -O2 $SOURCE/test/collectives/every_collective.c -o program");
  const std::string run = " -n 17 ./program 0 0 1 2 3 6 8 17";
  const std::string native = scratch.output_of("mpirun" + run);
  REQUIRE(std::ranges::count(native, '\n') == 9L * (1 + 2 + 3 + 6 + 8 + 17));
  CHECK(scratch.output_of("lapse-run -j 1 --pack" + run) == native);
  // With no eager messages, a schedule that counted on buffering would deadlock in simulated time.
  CHECK(scratch.output_of("lapse-run -j 2 --isolate --set library.eager_limit=0B" + run) == native);
}

TEST_CASE("nonblocking collectives combine their operands in Open MPI's order") {
  const Scratch scratch;
  scratch.output_of("mpicc -O2 $SOURCE/test/collectives/every_collective.c -o program");
  // Its nonblocking all-to-alls disagree with its blocking ones, which the next test takes as right.
  const std::string run = " -n 7 ./program 1 0 2 4 7 >all && grep -E 'reduce|scan' all";
  CHECK(scratch.output_of("lapse-run -j 1" + run) == scratch.output_of("mpirun" + run));
}

TEST_CASE("every algorithm of every collective gives Open MPI's result, in every form") {
  const Scratch scratch;
  scratch.output_of("mpicc -O2 $SOURCE/test/collectives/every_collective.c -o program");
  const std::string seed_and_sizes = "2718 1 2 3 5 7 8 12 13";
  const std::string native = scratch.output_of("mpirun -n 13 ./program 0 " + seed_and_sizes);
  REQUIRE(std::ranges::count(native, '\n') == 9L * (1 + 2 + 3 + 5 + 7 + 8 + 12 + 13));
  const auto check = [&](const std::string& settings, std::size_t form) {
    CAPTURE(settings, form);
    CHECK(scratch.output_of(fmt::format(
              "lapse-run -j 1 -n 13 --machine ideal --set library.eager_limit=16B {} ./program {} {}",
              settings, form, seed_and_sizes)) == native);
  };
  for (const std::size_t form : {1, 2}) check("", form);
  for (std::size_t n = 0; !nth_algorithms(n).empty(); ++n) {
    check(nth_algorithms(n), 0);
    check(nth_algorithms(n), 1 + n % 2);
  }
}

TEST_CASE(
    "a nonblocking collective takes its algorithm's rounds, which overlap a computation that tests it") {
  const Scratch scratch;
  scratch.output_of("lapse-cc -O1 $SOURCE/test/collectives/overlap.c -o program");
  const auto run = [&](const std::string& way, const std::string& algorithm) {
    return scratch.output_of(
        fmt::format("lapse-run -j 1 -n 8 {} --set library.collectives.allreduce={} ./program {}",
                    plain_machine, algorithm, way));
  };
  CHECK(run("0", "default") == "sum 8, 0 failed, waited 57 us\n");
  CHECK(run("0", "recursive_doubling") == "sum 8, 0 failed, waited 29 us\n");
  CHECK(run("0", "linear") == "sum 8, 0 failed, waited 19 us\n");
  // Without tests only the first round overlaps the computation. With them a round takes ten slices.
  CHECK(run("100", "recursive_doubling") == "sum 8, 0 failed, waited 19 us\n");
  CHECK(run("100 test", "recursive_doubling") == "sum 8, 29 failed, waited 0 us\n");
}

TEST_CASE("nonblocking collectives take the same time however they are simulated") {
  const Scratch scratch;
  scratch.output_of("lapse-cc -O1 $SOURCE/test/mpi/programs/nonblocking.c -o program");
  const std::string machine = GENERATE("infiniband", "bgq");
  const auto prediction = [&](const std::string& way) {
    return scratch.output_of(fmt::format(
        "lapse-run -n 7 --machine {} {} --json r.json ./program >/dev/null && grep predicted_seconds r.json",
        machine, way));
  };
  const std::string first = prediction("-j 1 --pack");
  for (const char* way : {"-j 2 --isolate", "-j 3 --pack", "-j 1 --run-ahead 1"}) {
    CAPTURE(machine, way);
    CHECK(prediction(way) == first);
  }
}

TEST_CASE("an unknown algorithm gets the list of the known ones") {
  const Outcome outcome = Scratch().run("lapse-run -n 2 --set library.collectives.barrier=bruk true");
  CHECK(outcome.status != 0);
  CHECK_THAT(outcome.err, Contains("default, linear, recursive_doubling, bruck, tree"));
}

TEST_CASE("mismatched calls end the run, whatever the error handler") {
  const Scratch scratch;
  scratch.output_of("mpicc $SOURCE/test/collectives/mismatches.c -o program");
  const std::map<std::string, std::string> reasons{
      {"2 ./program operation", "MPI_Reduce with MPI_SUM, but rank 1 called MPI_Reduce with MPI_MAX"},
      {"2 ./program own",
       "MPI_Reduce with MPI_SUM, but rank 1 called MPI_Reduce with an operation of its own"},
      {"2 ./program datatype", "MPI_Reduce with MPI_INT, but rank 1 called MPI_Reduce with MPI_FLOAT"},
      {"2 ./program short", "MPI_Bcast and expects 8 bytes from rank 0, but rank 0 sent only 4"},
      {"3 --set library.collectives.bcast=chain ./program root",
       "MPI_Bcast with root 1, but rank 1 called MPI_Bcast with root 0"},
      {"2 ./program gather", "MPI_Gatherv, but rank 1 called MPI_Gather"},
      {"2 ./program bcast", "MPI_Reduce, but rank 1 called MPI_Bcast"},
      {"2 ./program dup", "MPI_Reduce, but rank 1 called a function that makes a communicator"},
      {"2 ./program nonblocking", "MPI_Ireduce with MPI_PROD, but rank 1 called MPI_Ireduce with MPI_MIN"},
  };
  for (const auto& [arguments, reason] : reasons) {
    const Outcome outcome = scratch.run("lapse-run -j 1 -n " + arguments);
    CHECK(outcome.status == 1);
    CHECK_THAT(outcome.err, Contains("mismatched collectives: this rank called " + reason));
  }
  CHECK(scratch.run("lapse-run -j 1 -n 2 ./program synonym").status == 0);
}

TEST_CASE("communicators of many ranks are made without gathering to all") {
  const Scratch scratch;
  scratch.output_of("mpicc -O2 $SOURCE/test/collectives/large_communicators.c -o program");
  const std::string ranks = GENERATE("200", "4200");
  CHECK(scratch.output_of("lapse-run -j 1 --machine ideal --set library.eager_limit=16B -n " + ranks +
                          " ./program") == "0 wrong\n");
}

// A copy of its shuffled group for each rank would take 2 GB.
TEST_CASE("irregular groups take memory once for each process, and the same time on any hosts") {
  const Scratch scratch;
  scratch.output_of("lapse-cc -O2 $SOURCE/test/collectives/large_communicators.c -o program");
  const auto figure = [&](const std::string& key) {
    return std::stoll(scratch.output_of(R"(sed -n 's/.*")" + key + R"(": *//p' result.json)"));
  };
  std::set<long long> times;
  for (const std::string hosts : {"1", "2", "3"}) {
    CAPTURE(hosts);
    CHECK(scratch.output_of("lapse-run -n 14000 --json result.json -j " + hosts + " ./program") ==
          "0 wrong\n");
    CHECK(figure("peak_memory_bytes") < 800'000'000);
    times.insert(figure("predicted_picoseconds"));
  }
  CHECK(times.size() == 1);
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
