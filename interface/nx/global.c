// The global operations. Each is a nonblocking collective, so that handlers can run while a node waits in it.
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "interface/nx/layer.h"

static long await(int error, MPI_Request* request) {
  MPI_Status status;
  if (error == MPI_SUCCESS) error = NX(wait)(request, &status);
  if (error == MPI_SUCCESS) return 0;
  char reason[MPI_MAX_ERROR_STRING];
  int length = 0;
  MPI_Error_string(error, reason, &length);
  return NX(refuse)("%s; every node must make this call, with lengths that agree", reason);
}

long NX(gsync)(void) {
  MPI_Request request;
  return await(MPI_Ibarrier(MPI_COMM_WORLD, &request), &request);
}

static long reduce(void* x, int n, MPI_Datatype type, MPI_Op op) {
  if (NX(check_buffer)(x, n) != 0) return -1;
  if (n == 0) return 0;
  MPI_Request request;
  return await(MPI_Iallreduce(MPI_IN_PLACE, x, n, type, op, MPI_COMM_WORLD, &request), &request);
}

static MPI_Datatype integer(void) { return NX(has_ints)() ? MPI_INT : MPI_LONG; }

#define REDUCTION(name, type, op)             \
  long NX(name)(void* x, int n, void* work) { \
    (void)work;                               \
    return reduce(x, n, type, op);            \
  }
#define ARITHMETIC(letter, type)             \
  REDUCTION(g##letter##sum, type, MPI_SUM)   \
  REDUCTION(g##letter##prod, type, MPI_PROD) \
  REDUCTION(g##letter##high, type, MPI_MAX)  \
  REDUCTION(g##letter##low, type, MPI_MIN)

ARITHMETIC(d, MPI_DOUBLE)
ARITHMETIC(s, MPI_FLOAT)
ARITHMETIC(i, integer())
REDUCTION(giand, integer(), MPI_BAND)
REDUCTION(gior, integer(), MPI_BOR)
REDUCTION(gland, integer(), MPI_LAND)
REDUCTION(glor, integer(), MPI_LOR)

static Function combiner;

static void combine(void* from, void* into, int* count, MPI_Datatype* type) {
  (void)type;
  if (*count != 0) ((void (*)(void*, void*))combiner)(into, from);
}

// The vector is one element, so MPI never cuts it up.
long NX(gopf)(void* x, int xlen, void* work, Function function) {
  (void)work;
  if (NX(check_buffer)(x, xlen) != 0) return -1;
  if (function == NULL) return NX(refuse)("the function is a null pointer");
  MPI_Datatype vector;
  MPI_Op op;
  MPI_Type_contiguous(xlen, MPI_BYTE, &vector);
  MPI_Type_commit(&vector);
  MPI_Op_create(combine, true, &op);
  combiner = function;
  const long result = reduce(x, xlen != 0, vector, op);
  MPI_Op_free(&op);
  MPI_Type_free(&vector);
  return result;
}

// `lengths` has room for as many places behind them. Returns their sum. Programs often have `x` inside `y`.
static long concatenate(const void* x, int* lengths, void* y, int room) {
  int* places = lengths + NX(node).nodes;
  long total = 0;
  for (int node = 0; node < NX(node).nodes; ++node) {
    if (NX(check_buffer)(y, lengths[node]) != 0) return -1;
    places[node] = (int)total;
    total += lengths[node];
  }
  if (total > room) return NX(refuse)("the nodes give %ld bytes, and there is room for %d", total, room);
  const int own = NX(node).number;
  if (NX(check_buffer)(x, lengths[own]) != 0) return -1;
  if (total == 0) return 0;
  if (lengths[own] != 0) memmove((char*)y + places[own], x, lengths[own]);
  MPI_Request request;
  const int error =
      MPI_Iallgatherv(MPI_IN_PLACE, 0, MPI_BYTE, y, lengths, places, MPI_BYTE, MPI_COMM_WORLD, &request);
  return await(error, &request) != 0 ? -1 : total;
}

static int* new_lengths(void) { return NX(resize)(NULL, 2 * sizeof(int) * NX(node).nodes); }

long NX(gcol)(void* x, int xlen, void* y, int ylen, void* total) {
  int* lengths = new_lengths();
  MPI_Request request;
  long result =
      await(MPI_Iallgather(&xlen, 1, MPI_INT, lengths, 1, MPI_INT, MPI_COMM_WORLD, &request), &request);
  if (result == 0) result = concatenate(x, lengths, y, ylen);
  free(lengths);
  if (result < 0) return -1;
  if (total != NULL) NX(set_element)(total, NX(has_ints)(), 0, result);
  return 0;
}

long NX(gcolx)(void* x, void* xlens, void* y) {
  if (NX(check_buffer)(xlens, NX(node).nodes) != 0) return -1;
  int* lengths = new_lengths();
  for (int node = 0; node < NX(node).nodes; ++node) lengths[node] = (int)NX(element)(xlens, node);
  const long result = concatenate(x, lengths, y, INT_MAX);
  free(lengths);
  return result < 0 ? -1 : 0;
}
