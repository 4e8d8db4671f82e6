/* Programs with one known bottleneck each, to try reports on.
 *
 *   bottlenecks slow|link|chain|serial|turns|even [STEPS [WORK]]
 *
 * slow:   a ring of ranks that exchange halos, in which one rank has three times the work.
 * link:   all ranks send a large block to rank 0 at once.
 * chain:  a token of 8 bytes goes round the ring.
 * serial: rank 0 prepares each step alone.
 * turns:  each rank works while it has the token.
 * even:   the ring again, with nothing wrong. */
#include <lapse.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define WORLD MPI_COMM_WORLD
enum { halo = 256, block = 1 << 17 };

static int rank, size, left, right, work;
static double value = 1;

__attribute__((noinline)) static void solve(int amount) {
  lapse_region_begin("solve");
  for (int i = 0; i < amount; i++) value = 0.99999 * value + 1e-7;
  lapse_region_end("solve");
}

__attribute__((noinline)) static void prepare(int amount) {
  for (int i = 0; i < amount; i++) value = 0.99999 * value + 2e-7;
}

static void exchange(void) {
  double out[halo] = {value}, in[halo];
  lapse_region_begin("exchange");
  MPI_Sendrecv(out, halo, MPI_DOUBLE, right, 0, in, halo, MPI_DOUBLE, left, 0, WORLD, MPI_STATUS_IGNORE);
  MPI_Sendrecv(out, halo, MPI_DOUBLE, left, 1, in, halo, MPI_DOUBLE, right, 1, WORLD, MPI_STATUS_IGNORE);
  lapse_region_end("exchange");
}

static void send_to_root(void) {
  char* blocks = calloc(rank == 0 ? size : 1, block);
  MPI_Request* requests = calloc(size, sizeof(MPI_Request));
  if (rank == 0) {
    for (int from = 1; from < size; from++)
      MPI_Irecv(blocks + (size_t)from * block, block, MPI_CHAR, from, 0, WORLD, &requests[from]);
    MPI_Waitall(size - 1, requests + 1, MPI_STATUSES_IGNORE);
  } else {
    MPI_Send(blocks, block, MPI_CHAR, 0, 0, WORLD);
  }
  free(requests);
  free(blocks);
}

static void pass_token(int amount) {
  if (rank != 0) MPI_Recv(&value, 1, MPI_DOUBLE, left, 0, WORLD, MPI_STATUS_IGNORE);
  prepare(amount);
  MPI_Send(&value, 1, MPI_DOUBLE, right, 0, WORLD);
  if (rank == 0) MPI_Recv(&value, 1, MPI_DOUBLE, left, 0, WORLD, MPI_STATUS_IGNORE);
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  left = (rank + size - 1) % size;
  right = (rank + 1) % size;
  const char* kind = argc > 1 ? argv[1] : "";
  const int steps = argc > 2 ? atoi(argv[2]) : 10;
  work = argc > 3 ? atoi(argv[3]) : 200000;

  for (int step = 0; step < steps; step++) {
    if (strcmp(kind, "slow") == 0 || strcmp(kind, "even") == 0) {
      solve(kind[0] == 's' && rank == size * 2 / 3 ? 3 * work : work);
      exchange();
    } else if (strcmp(kind, "link") == 0) {
      solve(work / 100);
      send_to_root();
    } else if (strcmp(kind, "chain") == 0 || strcmp(kind, "turns") == 0) {
      pass_token(kind[0] == 't' ? work : 0);
    } else if (strcmp(kind, "serial") == 0) {
      if (rank == 0) prepare(work);
      MPI_Bcast(&value, 1, MPI_DOUBLE, 0, WORLD);
      solve(work);
    } else {
      if (rank == 0) fputs("usage: bottlenecks slow|link|chain|serial|turns|even [STEPS [WORK]]\n", stderr);
      MPI_Finalize();
      return 2;
    }
    lapse_counter("value", value);
    if (step % 5 == 4) MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, WORLD);
  }
  return MPI_Finalize();
}
