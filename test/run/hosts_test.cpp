// The number of hosts: how it is chosen, and that it changes nothing but the cost.
#include "test/run/program.hpp"

namespace lapse::test {
namespace {

constexpr const char* long_computation = R"(
    puts("begins");
    for (volatile int i = 0; i < 200000000; i++);
    MPI_Barrier(WORLD);)";

}  // namespace

TEST_CASE("by default, a program that computes gets the cores, and nothing of its trial shows") {
  const Scratch scratch;
  if (scratch.output_of("nproc") == "1\n") return;
  build_program(scratch, long_computation);
  const Outcome outcome = scratch.run("lapse-run -n 2 ./program");
  CHECK(outcome.out == "begins\nbegins\n");
  CHECK_THAT(outcome.err,
             Contains("on 2 hosts") && Contains("% waiting for other hosts; ") && Contains(" appointments"));
}

TEST_CASE("what a program writes to a file is there once, whenever it does") {
  const Scratch scratch;
  const std::string logging = GENERATE(
      R"(FILE* log = fopen("log", "a"); fputc('x', log); fclose(log);)",
      R"(std::ofstream("log", std::ios::app) << 'x';)",
      R"(int log = open("log", O_WRONLY | O_CREAT | O_APPEND, 0600); if (write(log, "x", 1) != 1) abort();)");
  CAPTURE(logging);
  build_program(scratch,
                fmt::format(R"(if (argv[1][0] == 'f') {{ {0} }} {1} if (argv[1][0] == 'l') {{ {0} }})",
                            logging, long_computation),
                "#include <fcntl.h>\n#include <fstream>", "lapse-c++");
  for (const std::string when : {"first", "last"})
    CHECK(scratch.output_of("lapse-run -n 2 ./program " + when + " >/dev/null && cat log && rm log") == "xx");
}

TEST_CASE("a trial takes nothing out of a pipe") {
  const Scratch scratch;
  build_program(scratch, std::string(R"(int got = rank == 0 ? fgetc(fopen("pipe", "r")) : '-';)") +
                             long_computation + R"(if (rank == 0) printf("%c\n", got);)");
  CHECK_THAT(scratch.output_of("mkfifo pipe && exec 3<>pipe && printf ab >&3 && lapse-run -n 2 ./program"),
             Contains("\na\n"));
}

TEST_CASE("by default, ranks that read a file, bounce a message and write a file stay on one host") {
  const Scratch scratch;
  build_program(scratch, R"(
    int laps = 0;
    if (fscanf(fopen("laps", "r"), "%d", &laps) != 1) abort();
    for (int lap = 0; lap < laps; lap++) MPI_Barrier(WORLD);
    if (argc > 1) MPI_Finalize();
    FILE* log = fopen("log", "a");
    fputc('x', log);
    fclose(log);
    if (argc > 1) return 0;)");
  // Within the trial or after it, and within MPI or after it.
  const std::string run = GENERATE("echo 100000 >laps && lapse-run -n 2 ./program",
                                   "echo 2000000 >laps && lapse-run -n 2 ./program",
                                   "echo 10 >laps && lapse-run -n 2 ./program late");
  CAPTURE(run);
  CHECK_THAT(scratch.run(run).err, Contains("on 1 host"));
  CHECK(scratch.read("log") == "xx");
}

TEST_CASE("by default, a token that goes round and a master with its workers stay on one host") {
  const Scratch scratch;
  const std::string run = GENERATE("-n 16 ./a.out ring 60000", "-n 4096 ./a.out ring 200",
                                   "-n 4 --set network.model=delay ./a.out ring 20000 32768",
                                   "-n 64 --set network.model=delay ./a.out farm 500 32768");
  CAPTURE(run);
  const Outcome outcome = scratch.run("lapse-cc -O2 $SOURCE/examples/patterns.c && lapse-run " + run);
  CHECK_THAT(outcome.out, Catch::StartsWith("checksum"));
  CHECK_THAT(outcome.err, Contains("on 1 host") && Contains("% application, "));
}

// They run long enough for the simulator to turn to spinning, if it has a core for that.
TEST_CASE("a lone host gets the same times on one core as on several") {
  const Scratch scratch;
  scratch.output_of("lapse-cc -O2 $SOURCE/examples/patterns.c");
  const char* run = GENERATE("-n 2 ./a.out farm 30000", "-n 3 ./a.out poll 5000", "-n 16 ./a.out halo 3000",
                             "-n 2 --isolate ./a.out poll 10000", "-n 2 --isolate ./a.out farm 10000");
  const std::string expected = scratch.output_of(fmt::format(
      R"(taskset -c $(sed -n 's/Cpus_allowed_list:\s*\([0-9]*\).*/\1/p' /proc/self/status) lapse-run {})",
      run));
  CHECK_THAT(expected, Contains("elapsed"));
  CHECK(scratch.output_of(fmt::format("lapse-run -j 1 {}", run)) == expected);
}

// On two cores it asks often enough for the simulator to go from one to the other.
TEST_CASE("ranks on the measured clock that lend their cores compute what they do natively") {
  const Scratch scratch;
  scratch.output_of("mpicc -O2 $SOURCE/examples/relax.c");
  const auto checksum = [&](const char* launcher) {
    return scratch.output_of(fmt::format("{} -n 2 ./a.out 16 10000 timers | grep checksum", launcher));
  };
  CHECK(checksum("lapse-run --isolate") == checksum("mpirun --oversubscribe"));
}

// It runs long enough for hosts that stand idle to turn to slices.
TEST_CASE("uneven ranks that read the clock under contention get the same times on several hosts") {
  const Scratch scratch;
  scratch.output_of("lapse-cc -O2 $SOURCE/examples/relax.c");
  const auto on = [&](int hosts) {
    return scratch.output_of(fmt::format("lapse-run -n 16 -j {} ./a.out 200 300 uneven timers", hosts));
  };
  const std::string expected = on(1);
  CHECK(on(2) == expected);
  CHECK(on(3) == expected);
}

}  // namespace lapse::test
