// Makes communicators of so many ranks that none can hold something for each, and checks them by closed
// forms.
#include <mpi.h>
#include <stdio.h>

static int rank, size, wrong;

// Checks the rank's place, and that the rank before it is the world's `previous`.
static void check(MPI_Comm comm, int place, int count, int previous) {
  int own = -1, members = -1, token = rank;
  MPI_Comm_rank(comm, &own);
  MPI_Comm_size(comm, &members);
  MPI_Sendrecv_replace(&token, 1, MPI_INT, own + 1 < members ? own + 1 : MPI_PROC_NULL, 0,
                       own > 0 ? own - 1 : MPI_PROC_NULL, 0, comm, MPI_STATUS_IGNORE);
  wrong += own != place || members != count || (own > 0 && token != previous);
  MPI_Comm_free(&comm);
}

static MPI_Comm split(int color, int key) {
  MPI_Comm comm;
  MPI_Comm_split(MPI_COMM_WORLD, color, key, &comm);
  return comm;
}

// Rank 0 alone names two more edges of the last rank, and each rank its edge of a ring.
static void graph(void) {
  const int sources[] = {rank, size - 1}, degrees[] = {1, 2}, targets[] = {(rank + 1) % size, 1, 2},
            weights[] = {1, 1, 1};
  int heard[2] = {-1, -1};
  MPI_Comm comm;
  MPI_Dist_graph_create(MPI_COMM_WORLD, rank == 0 ? 2 : 1, sources, degrees, targets, weights, MPI_INFO_NULL,
                        0, &comm);
  MPI_Neighbor_allgather(&rank, 1, MPI_INT, heard, 1, MPI_INT, comm);
  wrong += heard[0] + heard[1] != (rank + size - 1) % size + (rank == 1 || rank == 2 ? size - 1 : -1);
  MPI_Comm_free(&comm);
}

// One group of all ranks, in an order without a pattern. Then a grid on all of those but the last.
static void shuffle(void) {
  const int place = (int)(rank * 7919L % size), places = size - 1, periodic = 0;
  int step = 0;
  while (step * 7919L % size != 1) step++;
  const int previous = (rank + size - step) % size;
  MPI_Comm comm = split(0, place), line;
  MPI_Cart_create(comm, 1, &places, &periodic, 0, &line);
  wrong += (line == MPI_COMM_NULL) != (place == places);
  if (line != MPI_COMM_NULL) check(line, place, places, previous);
  check(comm, place, size, previous);
}

static void check_group(MPI_Group group, int place, int count) {
  int own = -1, members = -1;
  MPI_Group_rank(group, &own);
  MPI_Group_size(group, &members);
  wrong += own != place || members != count;
  MPI_Group_free(&group);
}

// Ranks make the same calls with one of two strides, and must not get each other's results.
static void sets(void) {
  const int stride = rank % 3 == 0 ? 4 : 5, chosen = rank % stride == 0, count = size / stride;
  const int among_chosen = rank / stride, among_rest = rank - rank / stride - 1;
  int range[1][3] = {{0, size - 1, stride}}, likeness = 0;
  MPI_Group world, some, rest, made;
  MPI_Comm_group(MPI_COMM_WORLD, &world);
  MPI_Group_range_incl(world, 1, range, &some);
  MPI_Group_range_excl(world, 1, range, &rest);
  MPI_Group_intersection(world, some, &made);
  check_group(made, chosen ? among_chosen : MPI_UNDEFINED, count);
  MPI_Group_difference(world, some, &made);
  MPI_Group_compare(made, rest, &likeness);
  wrong += likeness != MPI_IDENT;
  check_group(made, chosen ? MPI_UNDEFINED : among_rest, size - count);
  MPI_Group_union(some, world, &made);
  MPI_Group_compare(made, world, &likeness);
  wrong += likeness != MPI_SIMILAR;
  check_group(made, chosen ? among_chosen : count + among_rest, size);
  MPI_Group_free(&rest);
  MPI_Group_free(&some);
  MPI_Group_free(&world);
}

// The number of ranks must be a multiple of 100.
int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  MPI_Comm comm;
  MPI_Comm_dup(MPI_COMM_WORLD, &comm);
  check(comm, rank, size, rank - 1);
  check(split(rank / 4, 0), rank % 4, 4, rank - 1);
  check(split(rank % 2, -rank), (size - 1 - rank) / 2, size / 2, rank + 2);
  // Groups without a pattern: each hundred, turned by 37 places.
  const int turned = (rank + 37) % 100;
  check(split(rank / 100, turned), turned, 100, rank / 100 * 100 + (rank + 99) % 100);
  comm = split(rank % 5 == 0 ? MPI_UNDEFINED : 3, 0);
  wrong += (comm == MPI_COMM_NULL) != (rank % 5 == 0);
  if (comm != MPI_COMM_NULL) check(comm, rank - rank / 5 - 1, size / 5 * 4, rank - 1 - (rank % 5 == 1));
  graph();
  shuffle();
  sets();
  MPI_Allreduce(MPI_IN_PLACE, &wrong, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  if (rank == 0) printf("%d wrong\n", wrong);
  MPI_Finalize();
  return 0;
}
