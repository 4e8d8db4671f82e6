// Checks collectives whose results are known on any number of ranks, and counts the ranks that are right.
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

enum { length = 2500 };

static int rank, size, right = 1;

#define EXPECT(condition) expect(condition, #condition)
static void expect(int holds, const char* condition) {
  if (!holds && right) printf("rank %d: not %s\n", rank, condition);
  right = right && holds;
}

// For a datatype with a negative extent. An operand is a run of ranks, as first * 65536 + length, and
// only neighbouring runs in order can be joined.
static void join_backwards(void* left, void* right_operand, int* count, MPI_Datatype* type) {
  (void)type;
  for (int item = 0; item < *count; ++item) {
    const long before = ((long*)left)[-item];
    long* after = &((long*)right_operand)[-item];
    *after = before / 65536 + before % 65536 == *after / 65536 ? before + *after % 65536 : -1;
  }
}

static void reduce_backwards(void) {
  MPI_Datatype backwards;
  MPI_Type_create_resized(MPI_LONG, 0, -(MPI_Aint)sizeof(long), &backwards);
  MPI_Type_commit(&backwards);
  MPI_Op join;
  MPI_Op_create(join_backwards, 0, &join);
  const long own = rank * 65536L + 1, in[3] = {own, own, own};
  long out[4] = {7};
  MPI_Allreduce(in + 2, out + 3, 3, backwards, join, MPI_COMM_WORLD);
  EXPECT(out[0] == 7 && out[1] == size && out[3] == size);
  MPI_Scan(in + 2, out + 3, 3, backwards, join, MPI_COMM_WORLD);
  EXPECT(out[0] == 7 && out[1] == rank + 1 && out[3] == rank + 1);
}

static void long_vectors(void) {
  long* vector = malloc(length * sizeof *vector);
  for (int i = 0; i < length; ++i) vector[i] = rank + i;
  MPI_Bcast(vector, length, MPI_LONG, size / 3, MPI_COMM_WORLD);
  for (int i = 0; i < length; ++i) EXPECT(vector[i] == size / 3 + i);
  for (int i = 0; i < length; ++i) vector[i] = (long)rank * i;
  MPI_Allreduce(MPI_IN_PLACE, vector, length, MPI_LONG, MPI_SUM, MPI_COMM_WORLD);
  for (int i = 0; i < length; ++i) EXPECT(vector[i] == (long)i * size * (size - 1) / 2);
  free(vector);
}

static void blocks(void) {
  int* all = calloc(size, sizeof *all);
  int own = 0;
  MPI_Allgather(&rank, 1, MPI_INT, all, 1, MPI_INT, MPI_COMM_WORLD);
  for (int other = 0; other < size; ++other) EXPECT(all[other] == other);
  MPI_Scatter(all, 1, MPI_INT, &own, 1, MPI_INT, size - 2, MPI_COMM_WORLD);
  EXPECT(own == rank);
  MPI_Reduce_scatter_block(all, &own, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  EXPECT(own == rank * size);
  free(all);
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  reduce_backwards();
  if (size < 1000) long_vectors();
  blocks();
  MPI_Barrier(MPI_COMM_WORLD);
  int total = 0;
  MPI_Reduce(&right, &total, 1, MPI_INT, MPI_SUM, 0, MPI_COMM_WORLD);
  if (rank == 0) printf("%d right\n", total);
  MPI_Finalize();
  return 0;
}
