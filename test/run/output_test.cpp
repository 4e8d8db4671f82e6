// Ranks' output comes in whole lines, in the order of cause and effect.
#include "test/run/program.hpp"

namespace lapse::test {

TEST_CASE("lines stay whole, however they are written") {
  const Scratch scratch;
  build_program(scratch, R"(
    if (rank == 1) setbuf(stdout, NULL);
    for (int part = 0; part < 3; part++) {
      for (int i = 0; i < 40000; i++) putchar('a' + rank);
      fflush(stdout);
      fprintf(stderr, "<%d>", rank);
      if (write(2, "!", 1) != 1) abort();
      MPI_Barrier(WORLD);
    }
    puts("");
    fputs("\n", stderr);)");
  const auto line = [](char letter) { return std::string(120000, letter) + '\n'; };
  for (const char* how : {"-j 1", "-j 2", "-j 2 --isolate"}) {
    CAPTURE(how);
    const Outcome outcome = scratch.run(fmt::format("lapse-run -n 3 {} ./program", how));
    CHECK((sorted_lines(outcome.out) == line('a') + line('b') + line('c')));
    CHECK_THAT(sorted_lines(outcome.err),
               Catch::StartsWith("<0>!<0>!<0>!\n<1>!<1>!<1>!\n<2>!<2>!<2>!\nlapse:"));
  }
}

TEST_CASE("lines are tagged as mpirun tags them") {
  const Scratch scratch;
  build_program(scratch, R"(printf("one %d\ntwo\n", rank); MPI_Barrier(WORLD); fputs("three\n", stderr);)");
  const auto tagged = [&](const std::string& launcher) {
    return sorted_lines(
        scratch.output_of(launcher + " -n 2 --tag-output ./program 2>&1 | tr -d '\\r' | grep -v ^lapse:"));
  };
  const std::string native = tagged("mpirun");
  CHECK_THAT(native, Contains("[1,1]<stdout>:one 1\n"));
  for (const char* how : both_modes) CHECK(tagged(std::string("lapse-run ") + how) == native);
}

TEST_CASE("what ranks print in turn comes out in turn") {
  const Scratch scratch;
  build_program(scratch, R"(
    for (int turn = 0; turn < 24; turn++) {
      if (rank == turn * 5 % 6) printf("%d\n", turn);
      MPI_Barrier(WORLD);
    }
    sleep(6 - rank);
    printf("%d\n", 29 - rank);)");
  for (const char* how : {"-j 1 --pack", "-j 2 --pack", "-j 1 --isolate", "-j 3 --isolate"}) {
    CAPTURE(how);
    CHECK(scratch.output_of(fmt::format("lapse-run -n 6 {} ./program", how)) ==
          scratch.output_of("seq 0 29"));
  }
}

TEST_CASE("one rank's bytes pass unchanged, and a prompt appears before its answer is due") {
  const Scratch scratch;
  build_program(scratch, R"(
    if (rank == 0) {
      printf("number? "); fflush(stdout);
      if (scanf("%d", &argc) == 1) for (int i = 0; i < argc; i++) putchar(i % 256);
    })");
  std::string expected = "number? ";
  for (int byte = 0; byte < 1000; ++byte) expected += static_cast<char>(byte % 256);
  for (const char* how : both_modes) {
    scratch.output_of(fmt::format(": >said; (until grep -q number said; do sleep 0.02; done; echo 1000) | "
                                  "lapse-run -n 2 {} ./program >said",
                                  how),
                      20);
    CHECK(scratch.read("said") == expected);
  }
}

TEST_CASE("output that cannot be written ends the run") {
  const Scratch scratch;
  build_program(scratch, R"(for (;;) puts("more");)");
  for (const char* how : both_modes) {
    const Outcome piped = scratch.run(
        fmt::format("(lapse-run -n 2 {} ./program; echo $? >status) | head -n 1; cat status", how), 20);
    CHECK(piped.out == "more\n141\n");
    CHECK_THAT(scratch.run(fmt::format("lapse-run -n 2 {} ./program >/dev/full", how), 20).err,
               Contains("cannot write standard output: No space left"));
  }
}

}  // namespace lapse::test
