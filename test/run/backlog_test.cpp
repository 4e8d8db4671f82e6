// Matching stays right when so many messages or receives are pending that it turns to its indexes.
#include "test/run/program.hpp"

namespace lapse::test {

// Rank 1's messages all arrive before rank 2's, so the program can work out each match by a plain search.
TEST_CASE("hundreds of pending messages and receives match as a search from the front would") {
  const Scratch scratch;
  build_program(scratch, R"(
    enum { each = 300, all = 2 * each };
    int tags[all], taken[all], got[all], expected[all];
    MPI_Request requests[all];
    for (int round = 0; round < 8; round++) {
      const int posted_first = round % 2;
      srand(round);
      for (int i = 0; i < all; i++) tags[i] = rand() % (round < 4 ? 200 : 20), taken[i] = 0;
      MPI_Barrier(WORLD);
      sleep(rank != 0 ? rank : posted_first ? 0 : 3);
      for (int i = (rank - 1) * each; rank != 0 && i < rank * each; i++) MPI_Send(&i, 1, MPI_INT, 0, tags[i], WORLD);
      for (int turn = 0; rank == 0 && turn < all; turn++) {
        int aim = rand() % all, first = 0;
        while (taken[aim]) aim = (aim + 1) % all;
        const int source = rand() % 3 ? 1 + aim / each : MPI_ANY_SOURCE, tag = rand() % 8 ? tags[aim] : MPI_ANY_TAG;
        while (taken[first] || (source > 0 && source != 1 + first / each) || (tag >= 0 && tag != tags[first])) first++;
        taken[expected[turn] = first] = 1;
        MPI_Status status;
        if (!posted_first && round % 4 == 0 && (MPI_Probe(source, tag, WORLD, &status), status.MPI_TAG != tags[first] || status.MPI_SOURCE != 1 + first / each)) puts("probe");
        MPI_Irecv(got + turn, 1, MPI_INT, source, tag, WORLD, requests + turn);
      }
      if (rank == 0) MPI_Waitall(all, requests, MPI_STATUSES_IGNORE), printf("%d", memcmp(got, expected, sizeof got) == 0);
    })");
  for (const char* how : both_modes)
    CHECK(scratch.output_of(fmt::format("lapse-run -n 3 {} ./program", how)) == "11111111");
}

TEST_CASE("100,000 pending messages are taken in the worst order") {
  CHECK(Scratch().output_of(
            "lapse-cc -O2 $SOURCE/benchmarks/backlog.c && lapse-run -n 2 -j 1 ./a.out pending 100000") ==
        "done\n");
}

}  // namespace lapse::test
