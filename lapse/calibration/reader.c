/* Preloaded, with the timer, into a native run of one rank. A thread on another core reads each large buffer
 * that the rank sends, as a receiver on its node would. So the rank must fetch those lines back in order to
 * write to them. It says how many bytes there were, and how much of its time is not the program's. */
#include <mpi.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lapse/calibration/timer.h"

enum { cache_line = 64 };

static _Alignas(2 * cache_line) struct {
  const volatile char* _Atomic start; /* null when it has been read */
  size_t bytes;
} order;

static _Thread_local bool called_init __attribute__((tls_model("initial-exec")));
static bool reads; /* or else goes through all the other motions */
static size_t node_ranks, eager_limit, sent_bytes, sent_buffers;
static double foreign;

static void* serve(void* unused) {
  for (;;) {
    const volatile char* start = order.start;
    if (start == NULL) continue;
    for (size_t at = 0; at < order.bytes; at += cache_line) (void)start[at];
    order.start = NULL;
  }
  return unused;
}

static void have_read(const char* start, size_t bytes) {
  order.bytes = reads ? bytes : 0;
  order.start = start;
  while (order.start != NULL) {
  }
}

REAL(Type_size_x)
REAL(Type_get_extent)
REAL(Type_get_true_extent)

/* The library itself packs what is not contiguous, and copies what is eager. Of a buffer that is dealt out, a
 * rank in a full node would keep its own share. */
static void note_sent(const void* buffer, bool is_dealt, int skipped, int count, MPI_Datatype type) {
  MPI_Count size = 0;
  MPI_Aint start = 0;
  MPI_Aint extent = 0;
  MPI_Aint true_extent = 0;
  real_Type_size_x()(type, &size);
  size_t bytes = (size_t)size * (size_t)count;
  if (is_dealt) bytes -= bytes / node_ranks;
  if (bytes <= eager_limit) return;
  real_Type_get_extent()(type, &start, &extent);
  real_Type_get_true_extent()(type, &start, &true_extent);
  if (true_extent != size || (count > 1 && extent != size)) return;
  const double came = now();
  have_read((const char*)buffer + start + skipped * extent, bytes);
  foreign += now() - came;
  sent_bytes += bytes;
  sent_buffers++;
}

static double seconds_to_fill(char* buffer, size_t bytes) {
  static void* (*const volatile fill)(void*, int, size_t) = memset;
  const double came = now();
  fill(buffer, 1, bytes);
  return now() - came;
}

/* The calibration fills each buffer before it sends it, so that loss is in the machine's overheads already.
 */
static double loss_of_filling(size_t bytes) {
  char* buffer = malloc(bytes);
  if (buffer == NULL) return 0;
  double cold = 1e9;
  double warm = 1e9;
  for (size_t round = 0; round < 3 + (4 << 20) / bytes; round++) {
    const double alone = seconds_to_fill(buffer, bytes);
    have_read(buffer, bytes);
    const double shared = seconds_to_fill(buffer, bytes);
    if (alone < warm) warm = alone;
    if (shared < cold) cold = shared;
  }
  free(buffer);
  return cold - warm;
}

/* The variable is "READS:NODE_RANKS:EAGER_LIMIT", of which the first is 0 or 1. */
void fall_in(void) {
  const char* task = getenv("LAPSE_READER");
  int is_to_read = 0;
  if (task == NULL || called_init || sscanf(task, "%d:%zu:%zu", &is_to_read, &node_ranks, &eager_limit) != 3)
    return;
  reads = is_to_read != 0;
  sigset_t all;
  sigset_t before;
  pthread_t thread;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  called_init = pthread_create(&thread, NULL, serve, NULL) == 0;
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  if (called_init) have_read(task, 1);
}

void fall_out(int errors) {
  const double came = now();
  if (sent_buffers != 0) foreign += (double)sent_buffers * loss_of_filling(sent_bytes / sent_buffers);
  dprintf(errors, "\nlapse-reader %zu %.9f\n", sent_bytes, foreign + (now() - came));
}

/* The buffer is the first parameter. With one rank, a collective's arrays have one entry. */
#define SENDS(name, has_receiver, is_dealt, skipped, count, type, parameters, ...)    \
  REAL(name)                                                                          \
  int PMPI_##name parameters {                                                        \
    const int outcome = real_##name()(__VA_ARGS__);                                   \
    if (called_init && outcome == MPI_SUCCESS && a != MPI_IN_PLACE && (has_receiver)) \
      note_sent(a, is_dealt, skipped, count, type);                                   \
    return outcome;                                                                   \
  }                                                                                   \
  int MPI_##name parameters __attribute__((alias("PMPI_" #name)));

#define SENDS_TO_RANK(name, parameters, ...) \
  SENDS(name, d != MPI_PROC_NULL, false, 0, b, c, parameters, __VA_ARGS__)

SENDS_TO_RANK(Send, (const void* a, int b, MPI_Datatype c, int d, int e, MPI_Comm f), a, b, c, d, e, f)
SENDS_TO_RANK(Isend, (const void* a, int b, MPI_Datatype c, int d, int e, MPI_Comm f, MPI_Request* g), a, b,
              c, d, e, f, g)
SENDS_TO_RANK(Sendrecv,
              (const void* a, int b, MPI_Datatype c, int d, int e, void* f, int g, MPI_Datatype h, int i,
               int j, MPI_Comm k, MPI_Status* l),
              a, b, c, d, e, f, g, h, i, j, k, l)
SENDS(Allgather, true, false, 0, b, c,
      (const void* a, int b, MPI_Datatype c, void* d, int e, MPI_Datatype f, MPI_Comm g), a, b, c, d, e, f, g)
SENDS(Allgatherv, true, false, 0, b, c,
      (const void* a, int b, MPI_Datatype c, void* d, const int* e, const int* f, MPI_Datatype g, MPI_Comm h),
      a, b, c, d, e, f, g, h)
SENDS(Alltoall, true, true, 0, b, c,
      (const void* a, int b, MPI_Datatype c, void* d, int e, MPI_Datatype f, MPI_Comm g), a, b, c, d, e, f, g)
SENDS(Alltoallv, true, true, *c, *b, d,
      (const void* a, const int* b, const int* c, MPI_Datatype d, void* e, const int* f, const int* g,
       MPI_Datatype h, MPI_Comm i),
      a, b, c, d, e, f, g, h, i)
