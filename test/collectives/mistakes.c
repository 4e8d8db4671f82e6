// Misuses collectives on two ranks, and prints the classes of the errors that rank 1 gets.
#include <mpi.h>
#include <stdio.h>

static int rank;

static void show(const char* call, int code) {
  int error_class = 0;
  MPI_Error_class(code, &error_class);
  if (rank == 1) printf("%d from %s\n", error_class, call);
}
#define TRY(call) show(#call, call)

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm world = MPI_COMM_WORLD;
  MPI_Comm_rank(world, &rank);
  MPI_Comm_set_errhandler(world, MPI_ERRORS_RETURN);
  int in[8] = {1, 2, 3, 4, 5, 6, 7, 8}, out[8] = {0};
  const int ones[] = {1, 1}, negative[] = {1, -1}, places[] = {0, 4};
  const MPI_Datatype nulls[] = {MPI_DATATYPE_NULL, MPI_DATATYPE_NULL};
  MPI_Datatype uncommitted;
  MPI_Type_contiguous(2, MPI_INT, &uncommitted);

  TRY(MPI_Bcast(out, 1, MPI_INT, 2, world));
  TRY(MPI_Bcast(MPI_IN_PLACE, 1, MPI_INT, 0, world));
  TRY(MPI_Reduce(in, in, 2, MPI_INT, MPI_SUM, rank, world));
  TRY(MPI_Reduce(MPI_IN_PLACE, out, 2, MPI_INT, MPI_SUM, 1 - rank, world));
  TRY(MPI_Allreduce(in, in, 2, MPI_INT, MPI_SUM, world));
  TRY(MPI_Allreduce(in, MPI_IN_PLACE, 2, MPI_INT, MPI_SUM, world));
  TRY(MPI_Allreduce(in, out, 0, MPI_FLOAT, MPI_BAND, world));
  TRY(MPI_Scan(in, MPI_IN_PLACE, 2, MPI_INT, MPI_SUM, world));
  TRY(MPI_Reduce_scatter(in, out, negative, MPI_INT, MPI_SUM, world));
  TRY(MPI_Gather(MPI_IN_PLACE, 1, MPI_INT, out, 1, MPI_INT, 1 - rank, world));
  TRY(MPI_Gather(in, -1, MPI_INT, out, 1, MPI_INT, 0, world));
  TRY(MPI_Scatter(in, 1, MPI_INT, MPI_IN_PLACE, 1, MPI_INT, 1 - rank, world));
  TRY(MPI_Gatherv(in, 1, MPI_INT, out, negative, places, MPI_INT, rank, world));
  TRY(MPI_Allgather(in, 1, uncommitted, out, 2, MPI_INT, world));
  TRY(MPI_Alltoall(in, 2, MPI_INT, out, 1, MPI_INT, world));
  TRY(MPI_Alltoallv(in, ones, NULL, MPI_INT, out, ones, places, MPI_INT, world));
  TRY(MPI_Alltoallw(in, ones, places, nulls, out, ones, places, nulls, world));

  // Messages that are too long must not spill, nor disturb the next collective.
  TRY(MPI_Bcast(rank == 0 ? in : out, 2 - rank, MPI_INT, 0, world));
  TRY(MPI_Gatherv(in + 2, 2 - rank, MPI_INT, out + 2, ones, places, MPI_INT, 1, world));
  TRY(MPI_Allreduce(in + 7, in + 7, 1, MPI_INT, MPI_SUM, world));
  if (rank == 1) printf("%d %d %d %d %d\n", out[0], out[1], out[2], out[3], in[7]);
  MPI_Finalize();
  return 0;
}
