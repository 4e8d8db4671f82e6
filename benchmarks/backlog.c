/* Two ranks with many messages between them.
 *
 *   backlog stream COUNT    The sender never waits, and is quick here, while the receiver is slow. On the
 *                           target they keep step, so few messages are ever under way there.
 *   backlog pending COUNT   All are pending at once, and are taken in the worst order, in four ways. */
#include <lapse.h>
#include <mpi.h>
#include <stdio.h>
#include <string.h>

#define WORLD MPI_COMM_WORLD

static void stream(int rank, int count) {
  char data[4096] = {0};
  for (int message = 0; message < count; message++) {
    if (rank == 0) {
      lapse_charge(5e-6);
      MPI_Send(data, sizeof data, MPI_CHAR, 1, 0, WORLD);
    } else {
      MPI_Recv(data, sizeof data, MPI_CHAR, 0, 0, WORLD, MPI_STATUS_IGNORE);
      for (volatile int turn = 0; turn < 2000; turn = turn + 1) {
      }
    }
  }
}

static void pending(int rank, int count, int source, int posted_first) {
  int* values = malloc(sizeof(int) * (size_t)count);
  MPI_Request* requests = malloc(sizeof(MPI_Request) * (size_t)count);
  for (int step = 0; step < 2; step++) {
    if (rank == 0 && step == posted_first)
      for (int tag = 0; tag < count; tag++) MPI_Send(&tag, 1, MPI_INT, 1, tag, WORLD);
    if (rank == 1 && step != posted_first)
      for (int tag = count - 1; tag >= 0; tag--)
        MPI_Irecv(values + tag, 1, MPI_INT, source, tag, WORLD, requests + tag);
    MPI_Barrier(WORLD);
  }
  if (rank == 1) MPI_Waitall(count, requests, MPI_STATUSES_IGNORE);
  for (int tag = 0; rank == 1 && tag < count; tag++)
    if (values[tag] != tag) MPI_Abort(WORLD, 1);
  free(requests);
  free(values);
}

int main(int argc, char** argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  if (argc != 3) MPI_Abort(WORLD, 2);
  if (strcmp(argv[1], "stream") == 0) {
    stream(rank, atoi(argv[2]));
  } else {
    for (int way = 0; way < 4; way++) pending(rank, atoi(argv[2]), way % 2 ? MPI_ANY_SOURCE : 0, way / 2);
  }
  if (rank == 0) puts("done");
  return MPI_Finalize();
}
