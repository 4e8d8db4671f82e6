/* Duplicates, splits and Cartesian grids, on twelve ranks. */
#include "common.h"

static void say_and_free(const char* what, MPI_Comm comm) {
  say_communicator(what, comm);
  if (comm == MPI_COMM_NULL) return;
  int likeness = 0, topology = 0, inter = 0;
  MPI_Comm_compare(comm, WORLD, &likeness);
  MPI_Topo_test(comm, &topology);
  MPI_Comm_test_inter(MPI_Comm_f2c(MPI_Comm_c2f(comm)), &inter);
  MPI_Comm_free(&comm);
  SAY("likeness %d, topology %d, inter %d, freed %d", likeness, topology, inter, comm == MPI_COMM_NULL);
}

static void splits(void) {
  MPI_Comm comm, part;
  MPI_Comm_split(WORLD, 0, -rank, &comm);
  say_and_free("reversed", comm);
  MPI_Comm_split(WORLD, rank % 5 ? rank % 3 : MPI_UNDEFINED, rank % 2, &comm);
  say_and_free("thirds", comm);
  MPI_Comm_split_type(WORLD, rank % 2 ? MPI_COMM_TYPE_SHARED : MPI_UNDEFINED, -rank, MPI_INFO_NULL, &comm);
  say_and_free("node", comm);
  MPI_Comm_dup_with_info(MPI_COMM_SELF, MPI_INFO_ENV, &comm);
  say_and_free("self", comm);

  /* One half makes more communicators than the other, and then they must agree again. */
  MPI_Comm_split(WORLD, rank % 2, 0, &comm);
  if (rank % 2) {
    MPI_Comm_split(comm, rank / 6, 0, &part);
  } else {
    part = MPI_COMM_NULL;
  }
  MPI_Comm copy;
  MPI_Comm_dup(WORLD, &copy);
  MPI_Request stray;
  int token = 0, cancelled = 0;
  MPI_Status status;
  MPI_Irecv(&token, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, copy, &stray);
  MPI_Barrier(copy);
  say_and_free("part", part);
  say_and_free("half", comm);
  say_communicator("world", WORLD);
  MPI_Cancel(&stray);
  MPI_Wait(&stray, &status);
  MPI_Test_cancelled(&status, &cancelled);
  SAY("the duplicate got no message of another's: %d", cancelled);
  MPI_Barrier(WORLD);
  say_and_free("duplicate", copy);
}

static void say_grid(MPI_Comm grid) {
  int ndims = 0, dims[4] = {0}, periods[4] = {0}, at[4] = {0}, source = 0, dest = 0, mine = 0;
  MPI_Cartdim_get(grid, &ndims);
  MPI_Cart_get(grid, 4, dims, periods, at);
  for (int axis = 0; axis < ndims; ++axis) {
    SAY("axis %d: size %d, periodic %d, at %d", axis, dims[axis], periods[axis], at[axis]);
    for (int distance = -4; distance <= 1; distance += 5) {
      MPI_Cart_shift(grid, axis, distance, &source, &dest);
      SAY("shift %d: from %d to %d", distance, source, dest);
    }
    if (periods[axis]) at[axis] -= 2 * dims[axis] + 1;
  }
  if (ndims == 0) return;
  MPI_Cart_rank(grid, at, &mine);
  MPI_Cart_coords(grid, mine, 4, at);
  SAY("wrapped to %d at %d %d", mine, at[0], at[ndims - 1]);
}

static void grids(int ndims, const int* dims) {
  const int periods[] = {1, 0, 1};
  MPI_Comm grid, part;
  int mapped = 0;
  MPI_Cart_map(WORLD, ndims, dims, periods, &mapped);
  MPI_Cart_create(WORLD, ndims, dims, periods, 1, &grid);
  /* Open MPI forgets to give MPI_UNDEFINED to the others. */
  if (grid != MPI_COMM_NULL) SAY("mapped to %d", mapped);
  for (int mask = 0; grid != MPI_COMM_NULL && mask < 1 << ndims; ++mask) {
    const int remain[] = {mask & 1, mask >> 1 & 1, mask >> 2 & 1};
    MPI_Cart_sub(grid, remain, &part);
    say_grid(part);
    say_and_free("slice", part);
  }
  if (grid != MPI_COMM_NULL) {
    MPI_Comm_dup(grid, &part);
    say_grid(part);
    MPI_Comm_free(&part);
  }
  say_and_free("grid", grid);
}

static void shapes(void) {
  for (int ranks = 1 + rank; ranks < 5000; ranks += ranks < 300 ? size : 36 * size) {
    int two[2] = {0}, three[3] = {0}, five[5] = {0}, fixed[3] = {0, ranks % 6 ? 1 : 6, 0};
    MPI_Dims_create(ranks, 2, two);
    MPI_Dims_create(ranks, 3, three);
    MPI_Dims_create(ranks, 5, five);
    MPI_Dims_create(ranks, 3, fixed);
    SAY("%d: %dx%d %dx%dx%d %x %dx%dx%d", ranks, two[0], two[1], three[0], three[1], three[2],
        hash_of(five, sizeof five), fixed[0], fixed[1], fixed[2]);
  }
}

int main(void) {
  begin();
  splits();
  grids(3, (int[]){3, 2, 2});
  grids(2, (int[]){2, 5});
  shapes();
  return MPI_Finalize();
}
