// lapse.h and --fold: they keep the times, save the work, and do nothing natively.
#include "test/run/program.hpp"

namespace lapse::test {

TEST_CASE("a charge takes the place of a computation, except natively") {
  const Scratch scratch;
  const std::string compiler = GENERATE("lapse-cc", "lapse-c++", "lapse-cc -fno-pie -no-pie",
                                        "mpicc -fno-pie -no-pie -I $SOURCE/interface/shortcuts");
  build_program(scratch, R"(if (!lapse_charge(argc > 1 ? -1 : 2.5 + rank)) puts("computed");)",
                "#include <lapse.h>", compiler);
  CHECK(scratch.output_of("mpirun -n 2 ./program") == "computed\ncomputed\n");
  for (const char* how : both_modes) {
    const Outcome outcome = scratch.run(fmt::format("lapse-run -n 2 {} ./program", how));
    CHECK(outcome.out.empty());
    CHECK_THAT(outcome.err, Contains("predicted time 3.500 s") && Contains("computation was skipped"));
  }
  CHECK_THAT(scratch.run("lapse-run -n 1 ./program negative").err,
             Contains("lapse_charge: the time must be from 0") && Contains("in main at program.c"));
}

TEST_CASE("a sampled body runs a few times, and costs what it would have") {
  const Scratch scratch;
  build_program(scratch, R"(
    int runs = 0;
    for (int step = 0; step < 50; step++) {
      if (lapse_sample_begin("body", atoi(argv[1]))) {
        for (volatile int i = 0; i < 100000 * (rank + 1); i++);
        runs++;
        if (argc == 2) lapse_sample_end("body");
      }
      MPI_Barrier(WORLD);
    }
    if (rank == 0) printf("%d %.5f\n", runs, MPI_Wtime());)",
                "#include <lapse.h>");
  CHECK_THAT(scratch.output_of("mpirun -n 2 ./program 3"), Catch::StartsWith("50 "));
  const std::string whole = scratch.output_of("lapse-run -n 2 ./program 50");
  for (const char* how : both_modes)
    CHECK(scratch.output_of(fmt::format("lapse-run -n 2 {} ./program 3", how)) == "3" + whole.substr(2));
  CHECK_THAT(scratch.run("lapse-run -n 1 ./program 3 unended").err, Contains("\"body\" has begun already"));
  CHECK_THAT(scratch.run("lapse-run -n 1 ./program 0").err, Contains("must run at least once"));
}

TEST_CASE("folded blocks are shared between ranks, and apart within one") {
  const Scratch scratch;
  build_program(scratch, R"(
    lapse_folded_free(lapse_folded_malloc(12345));
    volatile int *one = lapse_folded_malloc(1 << 20), *other = lapse_folded_malloc(5000);
    one[1000] = 0;
    MPI_Barrier(WORLD);
    if (rank == 1) one[1000] = 7, other[1000] = 8;
    MPI_Barrier(WORLD);
    if (rank == 0) printf("%d\n", one[1000]);
    volatile char* vast = lapse_folded_malloc(argc == 1 ? 100000000000 : 1);
    if (argc == 1) vast[99999999999] = 1;
    lapse_folded_free((void*)one);)",
                "#include <lapse.h>");
  CHECK(scratch.output_of("mpirun -n 2 ./program small") == "0\n");
  for (const char* mode : {"--pack", "--isolate"}) {
    const Outcome outcome = scratch.run(fmt::format("lapse-run -n 2 -j 1 {} ./program", mode));
    CHECK(outcome.out == "7\n");
    CHECK_THAT(outcome.err,
               Contains("memory was folded, so the program's results are not meaningful, only the times"));
  }
}

TEST_CASE("--fold folds every large block, keeps the time, and leaves small ones alone") {
  const Scratch scratch;
  build_program(scratch, R"(
    std::vector<int> large(1000000, rank), small(1000, rank);
    void* aligned;
    char* grown = (char*)realloc(strdup("kept"), 3000000);
    if (posix_memalign(&aligned, 1 << 21, 2000000) != 0 || (size_t)aligned % (1 << 21) != 0 || malloc_usable_size(aligned) < 2000000) abort();
    int* from_mpi;
    MPI_Alloc_mem(2000000, MPI_INFO_NULL, &from_mpi);
    *(int*)aligned = *from_mpi = 0;
    grown = (char*)realloc(grown, 9000000);
    MPI_Barrier(WORLD);
    if (rank == 1) large[5] = *(int*)aligned = *from_mpi = 3;
    MPI_Barrier(WORLD);
    if (rank == 0) printf("%d %d %s %.9f\n", large[5] + *(int*)aligned + *from_mpi, small[5], grown, MPI_Wtime());
    MPI_Free_mem(from_mpi); free(grown); free(aligned); free(calloc(1000, 2000));)",
                "#include <malloc.h>\n#include <vector>", "lapse-c++");
  const std::string plain = scratch.output_of("lapse-run -n 3 ./program");
  REQUIRE_THAT(plain, Catch::StartsWith("0 0 kept "));
  for (const char* mode : {"--pack", "--isolate"}) {
    const Outcome outcome =
        scratch.run(fmt::format("lapse-run -n 3 -j 1 {} --fold 1MB --json r.json ./program", mode));
    CHECK(outcome.out == "9" + plain.substr(1));
    CHECK_THAT(outcome.err, Contains("results are not meaningful"));
    CHECK_THAT(scratch.read("r.json"), Contains("\"memory_folded\": true"));
  }
  CHECK_THAT(scratch.run("lapse-run -n 3 --fold 4KiB ./program").err, Contains("at least 64KiB"));
}

}  // namespace lapse::test
