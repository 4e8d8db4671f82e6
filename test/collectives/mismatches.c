// Ranks make calls that do not fit together, in the way that the argument names.
#include <mpi.h>
#include <string.h>

static void keep_right(void* left, void* right, int* count, MPI_Datatype* type) {
  (void)left, (void)right, (void)count, (void)type;
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm world = MPI_COMM_WORLD, copy;
  MPI_Comm_set_errhandler(world, MPI_ERRORS_RETURN);
  int rank = 0, in[4] = {0}, out[4];
  const int ones[] = {1, 1}, places[] = {0, 1};
  MPI_Op own;
  MPI_Request request;
  MPI_Comm_rank(world, &rank);
  MPI_Op_create(keep_right, 1, &own);
#define WAY(name) if (strcmp(argv[1], name) == 0)
  WAY("operation") MPI_Reduce(in, out, 1, MPI_INT, rank == 1 ? MPI_MAX : MPI_SUM, 0, world);
  WAY("own") MPI_Reduce(in, out, 1, MPI_INT, rank == 1 ? own : MPI_SUM, 0, world);
  WAY("datatype") MPI_Reduce(in, out, 1, rank == 1 ? MPI_FLOAT : MPI_INT, MPI_SUM, 0, world);
  WAY("synonym") MPI_Reduce(in, out, 1, rank == 1 ? MPI_INTEGER : MPI_INT, MPI_SUM, 0, world);
  WAY("short") MPI_Bcast(in, 1 + rank, MPI_INT, 0, world);
  WAY("root") MPI_Bcast(in, 1, MPI_INT, rank == 2 ? 1 : 0, world);
  WAY("gather") {
    if (rank == 1) MPI_Gather(in, 1, MPI_INT, out, 1, MPI_INT, 0, world);
    if (rank == 0) MPI_Gatherv(in, 1, MPI_INT, out, ones, places, MPI_INT, 0, world);
  }
  WAY("bcast") {
    if (rank == 0) MPI_Reduce(in, out, 1, MPI_INT, MPI_SUM, 0, world);
    if (rank == 1) MPI_Bcast(in, 1, MPI_INT, 1, world);
  }
  WAY("dup") {
    if (rank == 0) MPI_Reduce(in, out, 1, MPI_UINT32_T, MPI_MAX, 0, world);
    if (rank == 1) MPI_Comm_dup(world, &copy);
  }
  WAY("nonblocking") {
    MPI_Ireduce(in, out, 1, MPI_INT, rank == 1 ? MPI_MIN : MPI_PROD, 0, world, &request);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
  }
  MPI_Finalize();
  return 0;
}
