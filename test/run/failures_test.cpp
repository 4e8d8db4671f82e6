// A run that goes wrong ends soon, says why, keeps its output, and leaves no process behind.
#include <catch2/catch.hpp>

#include "test/run/program.hpp"

namespace lapse::test {

using Catch::Contains;

TEST_CASE("a failing rank ends the run") {
  struct Failure {
    const char* statement;
    int status;
    const char* message;
  };
  const std::vector<Failure> failures = {{"MPI_Abort(WORLD, 7)", 7, "MPI_Abort"},
                                         {"exit(5)", 5, "exited with status 5 before MPI_Finalize"},
                                         {"exit(0)", 1, "exited with status 0 before MPI_Finalize"},
                                         {"*(volatile int*)8 = 0", 139, "killed by signal 11"},
                                         {"MPI_Close_port(argv[0])", 52, "MPI_Close_port: LAPSE leaves out"},
                                         {"MPI_Recv(&argc, 1, MPI_INT, 0, 42, WORLD, MPI_STATUS_IGNORE)", 1,
                                          "for a message from rank 0 with tag 42"},
                                         {"MPI_Send(calloc(1, 1000000), 1000000, MPI_CHAR, 0, 3, WORLD)", 1,
                                          "for rank 0 to receive 1.000 MB with tag 3"}};
  std::string body = R"(if (rank == 2) puts("last words");)";
  for (std::size_t number = 0; number < failures.size(); ++number) {
    body += fmt::format("if (rank == 2 && atoi(argv[1]) == {}) {};", number, failures[number].statement);
  }
  const Scratch scratch;
  build_program(scratch, body + "MPI_Barrier(WORLD);");
  for (std::size_t number = 0; number < failures.size(); ++number) {
    for (const char* how : {"-j 1 --pack", "-j 1 --isolate", "-j 2 --pack"}) {
      CAPTURE(failures[number].statement, how);
      const Outcome outcome =
          scratch.run(fmt::format("lapse-run -n 4 {} --json r.json ./program {}", how, number), 20);
      CHECK(outcome.status == failures[number].status);
      CHECK(outcome.out == "last words\n");
      CHECK_THAT(outcome.err, Contains("rank 2 ") && Contains(failures[number].message));
      CHECK_FALSE(std::filesystem::exists(scratch.path() / "r.json"));
    }
  }
}

TEST_CASE("the exit status is the program's") {
  const Scratch scratch;
  build_program(scratch, "if (rank == 1) { MPI_Finalize(); return 9; }");
  for (const char* how : {"-j 1 --pack", "-j 2 --isolate"}) {
    const Outcome outcome = scratch.run(fmt::format("lapse-run -n 3 {} ./program", how));
    CHECK(outcome.status == 9);
    CHECK_THAT(outcome.err, Contains("predicted time"));
  }
  CHECK(scratch.run("lapse-run -n 3 sh -c 'exit 4'").status == 4);
  CHECK(scratch.output_of("lapse-run -n 3 echo hello") == "hello\nhello\nhello\n");
}

TEST_CASE("no process outlives a run that is killed") {
  const Scratch scratch;
  build_program(scratch, R"(if (rank == 0) fclose(fopen("started", "w")); for (;;) MPI_Barrier(WORLD);)");
  const std::string how = GENERATE("-j 1 --pack", "-j 2 --isolate");
  const std::string victim = GENERATE("-TERM $run", "-KILL $run", "-KILL $(ours lapse-host | head -n 1)");
  CAPTURE(how, victim);
  const Outcome outcome = scratch.run(fmt::format(R"sh(
    ours() {{
      for process in /proc/[0-9]*; do
        [ $process/cwd -ef . ] && grep -qxE "$1" $process/comm && echo ${{process#/proc/}}
      done 2>/dev/null
    }}
    lapse-run -n 4 {} ./program & run=$!
    until [ -e started ]; do sleep 0.02; done
    [ -n "$(ours program)" ] && echo running
    kill {}
    wait $run || echo failed
    while [ -n "$(ours 'program|lapse-host|mpirun|orterun')" ]; do sleep 0.05; done
    echo gone)sh",
                                                  how, victim),
                                      30);
  CHECK(outcome.out == "running\nfailed\ngone\n");
}

}  // namespace lapse::test
