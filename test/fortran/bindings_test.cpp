// Fortran programs from both compilers, with Open MPI as the oracle.
#include <fmt/format.h>

#include <catch2/catch.hpp>

#include "test/mpi/oracle.hpp"
#include "test/support/command.hpp"

using Catch::Contains;
using Catch::Equals;
using namespace lapse::test;

namespace {

const std::initializer_list<std::string> compilers = {LAPSE_FORTRAN_COMPILERS};

std::string simulated(const std::string& name, int ranks, const std::string& arguments = "") {
  return sorted_lines(
      Scratch().output_of(fmt::format("lapse-run -n {} -j 1 {} {}", ranks, program(name), arguments)));
}

}  // namespace

TEST_CASE("mpif.h, use mpi and use mpi_f08 behave as in Open MPI, whichever compiler built the program") {
  const std::string name = GENERATE("parameters", "objects");
  // All builds must print the same, so one native run for each compiler is enough.
  for (const std::string& compiler : compilers)
    compare_with_open_mpi(fmt::format("{}_{}_f08", compiler, name), 3);
  const std::string expected = simulated(fmt::format("gfortran_{}_f08", name), 3);
  for (const std::string& compiler : compilers) {
    for (const char* style : {"header", "module", "f08"}) {
      CAPTURE(compiler, style);
      CHECK_THAT(simulated(fmt::format("{}_{}_{}", compiler, name, style), 3), Equals(expected));
    }
  }
}

TEST_CASE("MPI 1's functions work, and objects pass between Fortran and C") {
  compare_with_open_mpi("gfortran_legacy", 2);
  for (const std::string& compiler : compilers)
    CHECK_THAT(simulated(compiler + "_legacy", 2), Equals(simulated("gfortran_legacy", 2)));
}

TEST_CASE("every Fortran symbol of Open MPI's libraries is provided") {
  const Scratch scratch;
  const auto list = [&](const char* which, const std::string& libraries, const std::string& file) {
    scratch.output_of(fmt::format("nm -DP {} {} | awk 'NF > 1 {{ print $1 }}' | LC_ALL=C sort -u >{}", which,
                                  libraries, file));
  };
  list("--defined-only", "'" LAPSE_OPEN_MPI_DIR "/libmpi_mpifh.so'", "theirs");
  list("--undefined-only", "'" LAPSE_OPEN_MPI_DIR "/libmpi_usempif08.so'", "needed");
  list("--defined-only", "'" LAPSE_LIB_DIR "'/fortran/libmpi_mpifh.so.40 '" LAPSE_LIB_DIR "'/libmpi.so.40",
       "ours");
  CHECK_THAT(scratch.read("theirs"), Contains("\npmpi_send__\n") && Contains("\nmpi_sizeof_real64_r2_\n"));
  CHECK_THAT(scratch.read("needed"), Contains("\nompi_send_f\n"));
  // These two are internals that nothing outside the library uses.
  CHECK_THAT(scratch.output_of("LC_ALL=C comm -23 theirs ours"),
             Equals("mpiext_pcollreq_mpifh_dummy\nompi_intercept_extra_state_t_class\n"));
  CHECK_THAT(scratch.output_of("grep -i mpi needed | LC_ALL=C comm -23 - ours"), Equals(""));
}

TEST_CASE("Fortran's clocks show simulated time") {
  const std::string compiler = GENERATE(values(compilers));
  CHECK_THAT(Scratch().output_of("lapse-run -n 2 -j 1 --machine ideal --set network.latency=100s " +
                                 program(compiler + "_runtime") + " clocks"),
             Equals("MPI_Wtime 100\nsystem_clock 100\ncpu_time 100\ndate_and_time 100\netime 100\ndtime "
                    "100\nsecnds 100\n"));
}

TEST_CASE("Fortran's output comes in whole lines, and none is lost when the run fails") {
  const std::string compiler = GENERATE(values(compilers));
  const std::string way = GENERATE(">out", "| cat >out");
  CAPTURE(compiler, way);
  const Scratch scratch;
  scratch.run(fmt::format("lapse-run -n 3 -j 2 {} lines 2>err {}", program(compiler + "_runtime"), way));
  std::string expected;
  for (const char letter : {'a', 'b', 'c'}) {
    for (int line = 1; line <= 1000; ++line)
      expected += fmt::format("{} {}\n", std::string(90, letter), line);
  }
  const bool all_there = sorted_lines(scratch.read("out")) == sorted_lines(expected);
  CHECK(all_there);
  CHECK_THAT(scratch.read("err"), Contains("last words of 2\n") && Contains("error code 9"));
}

TEST_CASE("each rank has its own common blocks, saved variables, units and random numbers") {
  const std::string compiler = GENERATE(values(compilers));
  const Outcome outcome = Scratch().run("lapse-run -n 3 -j 1 " + program(compiler + "_runtime") + " state");
  CHECK_THAT(sorted_lines(outcome.out), Equals("0 0 0 0 T\n1 1 1 1 T\n2 2 2 2 T\n"));
  CHECK_THAT(outcome.err,
             Contains(compiler == "flang" ? "clock, packed" : "isolated because it links libgfortran"));
}

TEST_CASE("a failure names the line of the Fortran program") {
  const std::string compiler = GENERATE(values(compilers));
  const Scratch scratch;
  scratch.write("wrong.f90",
                "use mpi_f08\ncall MPI_Init()\ncall MPI_Send(1, 1, MPI_INTEGER, 7, 0, MPI_COMM_WORLD)\n"
                "call MPI_Finalize()\nend\n");
  scratch.output_of((compiler == "flang" ? "lapse-fc" : "mpif90") + std::string(" -g wrong.f90"));
  CHECK_THAT(scratch.run("lapse-run -n 1 ./a.out").err,
             Contains("MPI_Send: destination 7") && Contains("wrong.f90:3") && !Contains("libmpi_mpifh"));
}
