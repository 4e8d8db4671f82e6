// A rank is a process of its own as far as the program can tell, and is packed only where that holds.
#include <catch2/catch.hpp>

#include "test/run/program.hpp"

namespace lapse::test {

using Catch::Contains;

namespace {

void check_as_native(const Scratch& scratch, const std::string& mode) {
  const std::string native = sorted_lines(scratch.output_of("mpirun -n 3 ./program a,b"));
  REQUIRE_FALSE(native.empty());
  const Outcome outcome = scratch.run("lapse-run -n 3 -j 1 ./program a,b");
  CHECK_THAT(outcome.err, Contains(mode));
  CHECK(sorted_lines(outcome.out) == native);
  CHECK(sorted_lines(scratch.output_of("lapse-run -n 3 -j 2 --isolate ./program a,b")) == native);
}

}  // namespace

TEST_CASE("packed C ranks have their own globals, arguments, errno, rounding, output and exit") {
  const Scratch scratch;
  build_program(scratch, R"(
    static int calls;
    atexit(farewell);
    local = rank; calls += rank; argv[1][0] += rank;
    if (rank == 1) fesetround(FE_UPWARD);
    printf("%d begins", rank);
    errno = 100 + rank;
    MPI_Allreduce(&rank, &shared_buffer, 1, MPI_INT, MPI_SUM, WORLD);
    int kept = errno;
    printf(" and ends: %d %d %d %d %s %d %d\n", constructed, local, calls, shared_buffer, argv[1], kept, fegetround());
    if (rank == 2) { MPI_Finalize(); exit(0); })",
                R"(
    #include <errno.h>
    #include <fenv.h>
    int constructed = 40, shared_buffer;
    __thread int local = -1;
    __attribute__((constructor)) void construct(void) { constructed++; }
    __attribute__((destructor)) void destruct(void) { printf("%d destructs\n", rank); }
    void farewell(void) { printf("%d exits\n", rank); })",
                GENERATE("lapse-cc", "mpicc", "mpicc -no-pie"));
  check_as_native(scratch, "clock, packed");
}

TEST_CASE("packed C++ ranks have their own objects and exceptions") {
  const Scratch scratch;
  build_program(scratch, R"(
    names.text += std::to_string(rank);
    try {
      throw rank;
    } catch (...) {
      MPI_Barrier(WORLD);
      try { throw; } catch (int thrown) { printf("%d caught %d\n", rank, thrown); }
    })",
                R"(
    #include <string>
    struct Names {
      std::string text = "a name too long to be stored in the string itself: ";
      ~Names() { puts(text.c_str()); }
    } names;)",
                "lapse-c++");
  check_as_native(scratch, "clock, packed");
}

TEST_CASE("packed ranks have their own random numbers, tokens and streams") {
  const Scratch scratch;
  build_program(scratch, R"(
    if (rank == 1) { srand(7); srand48(7); std::cout << std::hex << std::setprecision(3); }
    if (rank == 2) { srandom(9); std::cout.imbue(std::locale(std::locale::classic(), new Commas)); }
    std::cout << rank << ' ' << strtok(argv[1], rank == 0 ? "," : "b") << ' ' << rand() << ' ' << lrand48();
    MPI_Barrier(WORLD);
    const char* rest = strtok(nullptr, "");
    std::cout << ' ' << (rest ? rest : "none") << ' ' << random() << ' ' << drand48() << ' ' << mrand48() << std::endl;)",
                R"(
    #include <iomanip>
    #include <iostream>
    struct Commas : std::numpunct<char> { char do_decimal_point() const override { return ','; } };)",
                GENERATE("lapse-c++", "mpicxx -DOMPI_SKIP_MPICXX -Wl,--as-needed"));
  check_as_native(scratch, "clock, packed");
}

TEST_CASE("what packing cannot keep apart leads to isolation") {
  const auto [body, globals, reason] = GENERATE(table<std::string, std::string, std::string>({
      {R"(if (rank == 1 && chdir("/")) abort(); MPI_Barrier(WORLD); printf("%d %d\n", rank, access("program", 0));)",
       "#include <unistd.h>", "it uses chdir"},
      {R"(big[rank] = 1; MPI_Barrier(WORLD); printf("%d %d\n", rank, big[0]);)", "char big[1000000];",
       "it has 1.00"},
      {R"(puts(getenv("OMPI_COMM_WORLD_RANK"));)", "", "it looks for its rank"},
  }));
  const Scratch scratch;
  build_program(scratch, body, globals);
  check_as_native(scratch, "isolated because " + reason);
  const bool warns = Contains("may share state").match(scratch.run("lapse-run -n 1 --pack ./program").err);
  CHECK(warns != reason.starts_with("it has"));
}

TEST_CASE("standard input goes to rank 0, and the environment to all") {
  const Scratch scratch;
  build_program(
      scratch,
      R"(char word[9] = "nothing"; if (scanf("%8s", word)) printf("%d %s %s\n", rank, word, getenv("WORDS"));)");
  for (const char* hosts : {"1", "2"}) {
    CHECK(sorted_lines(scratch.output_of(fmt::format("echo in | WORDS='a  b' lapse-run -n 2 -j {} ./program",
                                                     hosts))) == "0 in a  b\n1 nothing a  b\n");
  }
}

TEST_CASE("packed ranks can each keep a file open, beyond one process's usual limit") {
  const Scratch scratch;
  build_program(scratch, R"(if (!fopen("/dev/null", "w")) abort(); MPI_Barrier(WORLD);)");
  CHECK_THAT(scratch.run("ulimit -Sn 64; lapse-run -n 200 -j 1 ./program").err, Contains("clock, packed"));
}

TEST_CASE("a synchronous send orders file accesses") {
  const Scratch scratch;
  build_program(scratch, R"(
    if (rank == 1) {
      for (volatile int i = 0; i < 20000000; i++);
      fclose(fopen("written", "w"));
      MPI_Recv(NULL, 0, MPI_INT, 0, 0, WORLD, MPI_STATUS_IGNORE);
    } else {
      MPI_Ssend(NULL, 0, MPI_INT, 1, 0, WORLD);
      printf("%d\n", remove("written"));
    })");
  CHECK(scratch.output_of("lapse-run -n 2 -j 1 ./program && lapse-run -n 2 -j 2 ./program") == "0\n0\n");
}

// Unbounded, the sender would get 4 GB ahead, and run out of the address space allowed here.
TEST_CASE("run-ahead is bounded in bytes") {
  const Scratch scratch;
  build_program(scratch, R"(char* data = calloc(1, 4000000);
    for (int i = 0; i < 1000; i++) {
      if (rank == 0) MPI_Send(data, 4000000, MPI_CHAR, 1, 0, WORLD);
      else MPI_Recv(data, 4000000, MPI_CHAR, 0, 0, WORLD, MPI_STATUS_IGNORE);
    })");
  CHECK_THAT(scratch.run("ulimit -v 1000000; lapse-run -n 2 -j 1 --set network.model=delay ./program").err,
             Contains("1,000 messages, 4.000 GB"));
}

}  // namespace lapse::test
