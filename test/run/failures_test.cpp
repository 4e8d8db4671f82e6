// A rank that fails ends the run soon, with its name, time and source line, and no output is lost.
#include "test/run/program.hpp"

namespace lapse::test {

TEST_CASE("a failing rank ends the run") {
  struct Failure {
    const char* statement;
    int status;
    const char* message;
  };
  const std::vector<Failure> failures = {
      {"MPI_Abort(WORLD, 7)", 7, "MPI_Abort was called with error code 7"},
      {"exit(5)", 5, "exited with status 5 before MPI_Finalize"},
      {"exit(0)", 1, "exited with status 0 before MPI_Finalize"},
      {"*(volatile int*)8 = 0", 139, "bad access to address 0x8; killed by signal 11"},
      {"printf(\"%d\", argc / (argc - atoi(\"2\") + zero))", 136, "killed by signal 8"},
      {"assert(argc == 0)", 134, "killed by signal 6"},
      {"argc = descend(0)", 139, "stack overflow"},
      {"MPI_Send(&argc, -1, MPI_INT, 0, 0, WORLD)", 2, "MPI_Send: count is negative"},
      {"MPI_Sendrecv(argv, 2, MPI_INT, 2, 0, &argc, 1, MPI_INT, 2, 0, WORLD, MPI_STATUS_IGNORE)", 15,
       "has 8 bytes, but the buffer holds only 4"},
      {"MPI_Send((int*)16, 1, MPI_INT, 0, 0, WORLD)", 139, "bad access to address 0x10"}};
  std::string body =
      R"(if (rank == 0) printf("unfinished"), fflush(stdout); sleep(3); MPI_Barrier(WORLD); if (rank == 2) puts("last words");)";
  for (std::size_t number = 0; number < failures.size(); ++number)
    body += fmt::format("\nif (rank == 2 && atoi(argv[1]) == {}) {};", number, failures[number].statement);
  const Scratch scratch;
  build_program(scratch, body + "\nMPI_Barrier(WORLD);",
                "int descend(int depth) { volatile char room[99]; room[depth % 9] = 0; return descend(depth "
                "+ 1) + room[1]; }\n"
                "#include <assert.h>\nvolatile int zero;",
                "lapse-cc -w -O0");
  for (std::size_t number = 0; number < failures.size(); ++number) {
    for (const char* how : {"-j 1 --pack", "-j 1 --isolate", "-j 2 --pack"}) {
      const auto& [statement, status, message] = failures[number];
      CAPTURE(statement, how);
      const Outcome outcome = scratch.run(
          fmt::format("ulimit -c 0; lapse-run -n 4 {} --json r.json ./program {}", how, number), 20);
      CHECK(outcome.status == status);
      CHECK(sorted_lines(outcome.out) == "last words\nunfinished\n");
      const bool overflows = std::string_view(message) == "stack overflow";
      const std::string line =
          overflows ? "in descend at program.c:100" : fmt::format("in main at program.c:{}\n", number + 2);
      CHECK_THAT(outcome.err, Contains("rank 2 at 3.000 s: ") && Contains(message) && Contains(line));
      CHECK_FALSE(std::filesystem::exists(scratch.path() / "r.json"));
    }
  }
}

TEST_CASE("failures that leave no stack name the rank's last call") {
  const Scratch scratch;
  build_program(scratch, R"(sleep(3); MPI_Barrier(WORLD);
    if (rank == 1 && argv[1][0] == 'k') raise(SIGKILL);
    if (rank == 1 && argv[1][0] == 'r') return 6;
    if (rank == 1 && argv[1][0] == 'e') _exit(8);
    MPI_Barrier(WORLD);)",
                "#include <signal.h>");
  const auto [way, status, message] = GENERATE(table<const char*, int, const char*>(
      {{"kill", 137, "killed by signal 9"}, {"return", 6, "with status 6"}, {"exit", 8, "with status 8"}}));
  for (const char* how : both_modes) {
    const Outcome outcome = scratch.run(fmt::format("lapse-run -n 3 {} ./program {}", how, way), 20);
    CHECK(outcome.status == status);
    CHECK_THAT(outcome.err, Contains("rank 1 at 3.000 s: ") && Contains(message) &&
                                Contains("after MPI_Barrier at program.c:1\n"));
  }
}

TEST_CASE(
    "an uncaught exception is traced through inlined functions, and a program without -g by its symbols") {
  const Scratch scratch;
  build_program(scratch, "if (rank == 1) outer(argc);",
                R"(static inline void inner(int n) { if (n) throw std::runtime_error("oops"); }
    [[gnu::noinline]] void outer(int n) { inner(n); })",
                "lapse-c++ -include stdexcept");
  for (const char* how : both_modes) {
    CHECK_THAT(scratch.run(fmt::format("ulimit -c 0; lapse-run -n 2 {} ./program", how)).err,
               Contains("oops") && Contains("in inner at program.cpp:100\n    in outer(int) at "
                                            "program.cpp:101\n    in main at program.cpp:1\n"));
  }
  CHECK_THAT(scratch.run("strip -g program; ulimit -c 0; lapse-run -n 2 ./program").err,
             Contains("in outer(int) in program\n    in main in program\n"));
}

TEST_CASE("a thread's overflow is named too") {
  const Scratch scratch;
  build_program(scratch, "if (rank == 1) std::thread(descend, 0).join();",
                "int descend(int depth) { volatile char room[99]; room[depth % 9] = 0; return descend(depth "
                "+ 1) + room[1]; }",
                "lapse-c++ -w -include thread");
  CHECK_THAT(scratch.run("ulimit -c 0; lapse-run -n 2 ./program").err,
             Contains("rank 1 ") && Contains("stack overflow"));
}

TEST_CASE("a failure does not wait for ranks that compute, or for a script that goes on") {
  const Scratch scratch;
  build_program(
      scratch,
      R"(if (rank == 0 && argc == 1) MPI_Abort(WORLD, 3); if (rank == 0) raise(SIGKILL); for (volatile int i = 0;; i = 0);)",
      "#include <signal.h>");
  for (const char* how : both_modes)
    CHECK(scratch.run(fmt::format("lapse-run -n 3 {} ./program", how), 20).status == 3);
  const Outcome wrapped = scratch.run("lapse-run -n 3 sh -c './program die; sleep 100'", 20);
  CHECK(wrapped.status == 1);
  CHECK_THAT(wrapped.err, Contains("rank 0 ") && Contains("was killed"));
}

TEST_CASE(
    "the failure that comes first in simulated time is reported, with what others had printed by then") {
  const Scratch scratch;
  build_program(scratch, R"(printf("%d\n", rank);
    if (rank == 0) { lapse_charge(2); *(volatile int*)8 = 0; }
    if (rank == 2) { lapse_charge(1); MPI_Abort(WORLD, 256); })",
                "#include <lapse.h>");
  for (const char* how : {"-j 1 --pack", "-j 2 --pack", "-j 2 --isolate"}) {
    const Outcome outcome = scratch.run(fmt::format("ulimit -c 0; lapse-run -n 3 {} ./program", how), 20);
    CHECK(outcome.status == 1);
    CHECK(sorted_lines(outcome.out) == "0\n1\n2\n");
    CHECK_THAT(outcome.err, Contains("rank 2 at 1.000 s: MPI_Abort was called with error code 256"));
  }
}

TEST_CASE("a packed rank that never calls MPI again does not keep the others from running") {
  const Scratch scratch;
  build_program(scratch, R"(if (rank == 0) for (volatile int i = 0;; i = 0);
    if (rank == 1) while (access("flag", F_OK) != 0);
    if (rank == 1) MPI_Abort(WORLD, 5);
    fclose(fopen("flag", "w"));)");
  CHECK(scratch.run("lapse-run -n 3 -j 1 --pack ./program", 30).status == 5);
}

TEST_CASE("the exit status is the program's") {
  const Scratch scratch;
  build_program(scratch, "if (rank == 1) { MPI_Finalize(); if (argc > 1) abort(); return 9; }");
  for (const char* how : both_modes) {
    const Outcome outcome = scratch.run(fmt::format("lapse-run -n 3 {} ./program", how));
    CHECK(outcome.status == 9);
    CHECK_THAT(outcome.err, Contains("predicted time"));
    const Outcome late = scratch.run(fmt::format("ulimit -c 0; lapse-run -n 3 {} ./program late", how));
    CHECK(late.status == 134);
    CHECK_THAT(late.err, Contains("predicted time") &&
                             Contains("rank 1 after MPI_Finalize: killed by signal 6") &&
                             Contains("program.c:1"));
  }
  CHECK(scratch.run("lapse-run -n 3 sh -c 'exit 4'").status == 4);
  CHECK(scratch.output_of("lapse-run -n 3 echo hello") == "hello\nhello\nhello\n");
  CHECK_THAT(scratch.run("lapse-run -n 3 sh -c '[ $OMPI_COMM_WORLD_RANK = 2 ] || ./program'").err,
             Contains("rank 2 exited with status 0 without calling MPI_Init"));
}

TEST_CASE("a simulator process that dies is named") {
  const Scratch scratch;
  build_program(
      scratch,
      R"(puts("before"); MPI_Barrier(WORLD); sleep(1); if (rank == 1) kill(getppid(), SIGKILL); for (;;) sleep(1);)",
      "#include <signal.h>");
  for (const char* how : {"-j 1 --pack", "-j 2 --pack", "-j 2 --isolate"}) {
    const Outcome outcome = scratch.run(fmt::format("lapse-run -n 2 {} ./program", how), 20);
    CHECK(outcome.status == 1);
    CHECK(outcome.out == "before\nbefore\n");
    CHECK_THAT(outcome.err, Contains(fmt::format("a simulator process has died (host {}, ", how[3] - '1')));
  }
}

}  // namespace lapse::test
