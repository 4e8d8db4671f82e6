/* Ends badly, in the way that its argument names. */
#include "common.h"

static char megabyte[1 << 20];

int main(int argc, char** argv) {
  const char* way = argc > 1 ? argv[1] : "";
  int numbers[2] = {0};
  char port[MPI_MAX_PORT_NAME];
  if (!strcmp(way, "early")) MPI_Barrier(WORLD);
  begin();
  if (rank == 0 && !strcmp(way, "truncate")) MPI_Send(numbers, 2, MPI_INT, 1, 5, WORLD);
  if (rank == 1) {
    if (!strcmp(way, "truncate")) MPI_Recv(numbers, 1, MPI_INT, 0, 5, WORLD, MPI_STATUS_IGNORE);
    if (!strcmp(way, "rank")) MPI_Send(numbers, 1, MPI_INT, size, 0, WORLD);
    if (!strcmp(way, "buffer")) MPI_Bsend(megabyte, sizeof megabyte, MPI_CHAR, 0, 0, WORLD);
    if (!strcmp(way, "abort")) MPI_Abort(WORLD, 42);
    if (!strcmp(way, "port")) MPI_Open_port(MPI_INFO_NULL, port);
  }
  MPI_Barrier(WORLD);
  MPI_Finalize();
  if (!strcmp(way, "late")) MPI_Barrier(WORLD);
  return 0;
}
