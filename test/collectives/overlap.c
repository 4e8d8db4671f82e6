// Starts an allreduce, and computes for as many microseconds as the first argument says. If the second is
// "test", it tests after each. Prints the most failed tests and the longest final wait of any rank.
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  const long slices = strtol(argv[1], NULL, 10);
  const int testing = argc > 2 && strcmp(argv[2], "test") == 0;
  int one = 1, sum = 0, done = 0, rank = 0;
  double seen[2] = {0}, most[2];
  MPI_Request request;
  MPI_Iallreduce(&one, &sum, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD, &request);
  for (long slice = 1; slice <= slices; ++slice) {
    // Reading the clock counts as computation.
    while (MPI_Wtime() < (double)slice * 1e-6) {
    }
    if (testing && !done) MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    seen[0] += testing && !done;
  }
  const double start = MPI_Wtime();
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  seen[1] = (MPI_Wtime() - start) * 1e6;
  MPI_Reduce(seen, most, 2, MPI_DOUBLE, MPI_MAX, 0, MPI_COMM_WORLD);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 0) printf("sum %d, %.0f failed, waited %.0f us\n", sum, most[0], most[1]);
  MPI_Finalize();
  return 0;
}
