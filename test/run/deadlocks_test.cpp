// A deadlock is found, and its report leads to the mistake.
#include "test/run/program.hpp"

namespace lapse::test {
namespace {

// Returns the report, which is the same in both modes.
std::string report_on(const std::string& body, int ranks) {
  const Scratch scratch;
  build_program(scratch, body, "char* data;\n#define NONE MPI_STATUS_IGNORE", "lapse-cc -O0");
  const Outcome packed = scratch.run(fmt::format("lapse-run -n {} -j 1 --pack ./program", ranks), 30);
  CHECK(packed.status == 1);
  const Outcome other = scratch.run(
      fmt::format("lapse-run -n {} -j 2 {} ./program", ranks, ranks < 100 ? "--isolate" : ""), 60);
  CHECK(other.status == 1);
  CHECK(other.err == packed.err);
  return packed.err;
}

}  // namespace

TEST_CASE("a deadlock names who waits for whom, in which call, and the near miss") {
  const std::string report = report_on(R"(if (rank == 1) MPI_Send(&argc, 1, MPI_INT, 0, 6, WORLD);
    if (rank == 2) MPI_Send(&argc, 1, MPI_INT, 0, 9, WORLD);
    if (rank == 0) { sleep(2); MPI_Recv(&argc, 1, MPI_INT, 1, 5, WORLD, NONE); }
    if (rank == 1) MPI_Recv(&argc, 1, MPI_INT, 0, 7, WORLD, NONE);)",
                                       3);
  CHECK_THAT(report, Contains("deadlock: 2 ranks can never go on") &&
                         Contains("rank 0 waiting in MPI_Recv at program.c:3") &&
                         Contains("rank 0 waits from 2.000 s for a message from rank 1 with tag 5; pending "
                                  "is one from rank 1 with tag 6, sent by MPI_Send at program.c:1\n") &&
                         Contains("rank 1 waiting in MPI_Recv at program.c:4") &&
                         Contains("rank 2 in MPI_Finalize") &&
                         Contains("rank 0 waits for 1, which waits for 0: a circle of 2 ranks") &&
                         !Contains("eager"));
}

TEST_CASE("a near miss on another communicator is told as such") {
  CHECK_THAT(report_on(R"(MPI_Comm twin; MPI_Comm_dup(WORLD, &twin);
    if (rank == 1) MPI_Send(&argc, 1, MPI_INT, 0, 5, twin); else MPI_Probe(1, 4, twin, NONE), puts("never");
    )",
                       2),
             Contains("waiting in MPI_Probe at program.c:2") &&
                 Contains("from rank 1 with tag 4; pending is one from rank 1 with tag 5"));
  CHECK_THAT(
      report_on(R"(MPI_Comm twin; MPI_Comm_dup(WORLD, &twin);
    if (rank == 1) MPI_Send(&argc, 1, MPI_INT, 0, 5, twin); else MPI_Recv(&argc, 1, MPI_INT, 1, 5, WORLD, NONE);
    )",
                2),
      Contains("with tag 5 on another communicator") && Contains("rank 0 waits for 1, which will never"));
}

TEST_CASE("a deadlock that depends on the eager limit is found, at the call that the ranks have long left") {
  const std::string body = R"(int size; MPI_Comm_size(WORLD, &size); data = calloc(1, 1000000);
    MPI_Send(data, 1000000, MPI_CHAR, (rank + 1) % size, 3, WORLD);
    MPI_Recv(data, 1000000, MPI_CHAR, (rank + size - 1) % size, 3, WORLD, NONE);)";
  CHECK_THAT(report_on(body, 4),
             Contains("4 ranks (0-3) waiting in MPI_Send at program.c:2") &&
                 Contains("for rank 1 to receive 1.000 MB with tag 3 (above the eager limit)") &&
                 Contains("would hide this deadlock"));
}

TEST_CASE("the deadlock of 100,000 ranks fits a screen") {
  const std::string report = report_on(R"(if (rank == 77777) MPI_Ssend(0, 0, MPI_INT, 0, 1, WORLD);
    else MPI_Recv(0, 0, MPI_INT, (rank + 1) % 100000, 0, WORLD, NONE);)",
                                       100000);
  CHECK(std::ranges::count(report, '\n') <= 24);
  CHECK_THAT(report, Contains("99,998 ranks (1-77776, 77778-99999) waiting in MPI_Recv at program.c:2") &&
                         Contains("rank 77777 waiting in MPI_Ssend at program.c:1") &&
                         Contains("... 77777, which waits for 0: a circle of 77,778 ranks"));
}

TEST_CASE("mismatched collectives are named, whether they hang or pass each other by") {
  CHECK_THAT(report_on(R"(if (rank == 0) MPI_Reduce(&rank, &argc, 1, MPI_INT, MPI_SUM, 0, WORLD);
    else MPI_Bcast(&argc, 1, MPI_INT, 0, WORLD);)",
                       2),
             Contains("mismatched collectives") && Contains("MPI_Reduce at program.c:1") &&
                 Contains("MPI_Bcast at program.c:2"));
  CHECK_THAT(report_on("if (rank != 1) MPI_Barrier(WORLD);", 3),
             Contains("mismatched collectives") && Contains("rank 1 in MPI_Finalize"));
  CHECK_THAT(
      report_on("MPI_Bcast(&argc, 1, MPI_INT, rank, WORLD);", 2),
      Contains("mismatched collectives") && Contains("rank 0 reached MPI_Finalize and never took a message "
                                                     "of rank 1, sent by MPI_Bcast at program.c:1"));
}

}  // namespace lapse::test
