// Real programs print what they print under Open MPI, however they are simulated.
#include <fmt/format.h>

#include <catch2/catch.hpp>

#include "test/run/program.hpp"

namespace lapse::test {

using Catch::Contains;

TEST_CASE("the examples print their native checksum, and one time, on any hosts and in either mode") {
  const Scratch scratch;
  scratch.output_of("for p in patterns relax; do lapse-cc -O2 $SOURCE/examples/$p.c -o $p; done");
  std::vector<std::string> runs = {"-n 7 ./relax 12 5 uneven timers", "-n 6 ./relax 40 3"};
  for (const char* pattern : {"ring", "halo", "poll", "allreduce", "alltoall", "farm"}) {
    runs.push_back(fmt::format("-n 7 ./patterns {} 9", pattern));
    runs.push_back(fmt::format("-n 5 ./patterns {} 3 200000", pattern));
  }
  for (const std::string& run : runs) {
    CAPTURE(run);
    const std::string native = scratch.output_of("mpirun " + run);
    const std::string first = scratch.output_of("lapse-run -j 1 --pack " + run);
    REQUIRE_THAT(native, Catch::StartsWith("checksum"));
    CHECK_THAT(first, Catch::StartsWith(native.substr(0, native.find('\n'))));
    for (const char* how :
         {"-j 1 --isolate", "-j 2 --pack", "-j 2 --isolate", "-j 3 --pack --run-ahead 1", "-j 4 --isolate"}) {
      CAPTURE(how);
      CHECK(scratch.output_of(fmt::format("lapse-run {} {}", how, run)) == first);
    }
    CHECK(scratch.output_of("prlimit --as=16000000000 lapse-run -j 2 " + run) == first);
  }
}

TEST_CASE("more ranks than stacks compute what few ranks do") {
  const Scratch scratch;
  scratch.write("sum.c", R"(
    #include <mpi.h>
    #include <stdio.h>
    int main(int argc, char** argv) {
      int rank;
      MPI_Init(&argc, &argv);
      MPI_Comm_rank(MPI_COMM_WORLD, &rank);
      long on_stack[100], sum;
      for (int i = 0; i < 100; i++) on_stack[i] = rank;
      MPI_Barrier(MPI_COMM_WORLD);
      MPI_Reduce(on_stack + rank % 100, &sum, 1, MPI_LONG, MPI_SUM, 0, MPI_COMM_WORLD);
      if (rank == 0) printf("%ld\n", sum);
      return MPI_Finalize();
    })");
  CHECK(scratch.output_of("lapse-cc sum.c -o sum && lapse-run -n 20001 -j 1 ./sum") == "200010000\n");
}

// Under a limit on the address space, payloads go through Open MPI, and this one in several pieces.
TEST_CASE("a huge message between hosts arrives whole") {
  const Scratch scratch;
  build_program(scratch, R"(enum { words = 35000000 };
    long* data = calloc(words, sizeof *data), sum = 0;
    if (rank == 0) {
      for (long i = 0; i < words; i += 1000) data[i] = i;
      MPI_Send(data, words, MPI_LONG, 1, 0, WORLD);
    } else {
      MPI_Recv(data, words, MPI_LONG, 0, 0, WORLD, MPI_STATUS_IGNORE);
      for (long i = 0; i < words; i++) sum += data[i];
      printf("%ld\n", sum);
    })");
  CHECK(scratch.output_of(
            "lapse-run -n 2 -j 2 ./program && prlimit --as=16000000000 lapse-run -n 2 -j 2 ./program") ==
        "612482500000\n612482500000\n");
}

TEST_CASE("every preset and the example plugins can run a program") {
  const Scratch scratch;
  scratch.output_of(
      R"(lapse-cc -O2 $SOURCE/examples/patterns.c -o patterns && cp $SOURCE/examples/plugin/* . &&
    for p in dumbbell store_and_forward; do cc -shared -fPIC -I $SOURCE/netsim $p.c -o $p.so; done)");
  const std::string native = scratch.output_of("mpirun -n 8 ./patterns alltoall 2 20000 | grep checksum");
  for (const char* machine :
       {"ethernet", "slingshot", "bgq", "ideal", "machine.json", "infiniband --set node.ranks=3"}) {
    CAPTURE(machine);
    const std::string run = fmt::format(" -n 8 --machine {} ./patterns alltoall 2 20000", machine);
    const std::string alone = scratch.output_of("lapse-run -j 1" + run);
    CHECK_THAT(alone, Catch::StartsWith(native));
    CHECK(scratch.output_of("lapse-run -j 3" + run) == alone);
  }
}

TEST_CASE("Debian's LAMMPS prints its native thermodynamic table") {
  const Scratch scratch;
  const std::string melt =
      "lmp -log none -in /usr/share/lammps/examples/melt/in.melt >out && grep -A 6 Step out";
  const std::string native = scratch.output_of("mpirun -n 8 " + melt);
  const Outcome simulated = scratch.run("lapse-run -n 8 -j 2 " + melt);
  REQUIRE_THAT(native, Contains("250 "));
  CHECK(simulated.out == native);
  CHECK_THAT(simulated.err, Contains("predicted time") && Contains("measured clock, isolated"));
}

}  // namespace lapse::test
