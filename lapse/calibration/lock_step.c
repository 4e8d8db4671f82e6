/* Preloaded, with the timer, into copies of a native run. They wait for each other at the calls where ranks
 * would, and each says how long it waited. */
#include <fcntl.h>
#include <mpi.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "lapse/calibration/timer.h"

/* In seconds. More often, the meetings themselves would take time. */
static const double least_interval = 200e-6;
/* For a copy that may have failed. */
static const double patience = 5;

struct Meeting {
  atomic_long present;
  atomic_long held;
  atomic_bool over; /* since copies need not make the same calls */
  long calls_between;
};

static struct Meeting* meeting;
static long copies;
static double parted, waited;
/* Zero in all but the thread that called MPI_Init. */
static _Thread_local long calls_left __attribute__((tls_model("initial-exec")));

static void open_meeting(double interval) {
  const double calls = meeting->calls_between > 0 ? (double)meeting->calls_between : 1;
  meeting->calls_between =
      (long)(2 * interval < least_interval ? 2 * calls : calls * least_interval / interval) + 1;
  meeting->present = 0;
  meeting->held++;
}

static void meet(void) {
  const double came = now();
  const long number = meeting->held; /* which waits for this copy */
  const double interval = number == 0 ? 1 : came - parted;
  if (++meeting->present == copies) open_meeting(interval);
  for (parted = came; meeting->held == number && !meeting->over; parted = now())
    if (parted - came > patience + interval) meeting->over = true;
  waited += parted - came;
  calls_left = meeting->over ? 0 : meeting->calls_between;
}

/* The variable is "COPIES:PATH", of a file full of zeros. */
void fall_in(void) {
  const char* invitation = getenv("LAPSE_LOCK_STEP");
  char* colon = NULL;
  if (invitation == NULL || meeting != NULL) return;
  copies = strtol(invitation, &colon, 10);
  const int file = *colon == ':' ? open(colon + 1, O_RDWR | O_CLOEXEC) : -1;
  if (file < 0) return;
  void* memory = mmap(NULL, sizeof *meeting, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  close(file);
  if (memory == MAP_FAILED) return;
  meeting = memory;
  meet();
  waited = 0;
}

void fall_out(int errors) {
  if (meeting == NULL) return;
  if (!meeting->over) meet();
  meeting->over = true;
  dprintf(errors, "\nlapse-lock-step %ld %.9f\n", (long)meeting->held, waited);
}

#define STEP(name, parameters, ...)                  \
  REAL(name)                                         \
  int PMPI_##name parameters {                       \
    if (calls_left > 0 && --calls_left == 0) meet(); \
    return real_##name()(__VA_ARGS__);               \
  }                                                  \
  int MPI_##name parameters __attribute__((alias("PMPI_" #name)));

STEP(Send, (const void* a, int b, MPI_Datatype c, int d, int e, MPI_Comm f), a, b, c, d, e, f)
STEP(Recv, (void* a, int b, MPI_Datatype c, int d, int e, MPI_Comm f, MPI_Status* g), a, b, c, d, e, f, g)
STEP(Sendrecv,
     (const void* a, int b, MPI_Datatype c, int d, int e, void* f, int g, MPI_Datatype h, int i, int j,
      MPI_Comm k, MPI_Status* l),
     a, b, c, d, e, f, g, h, i, j, k, l)
STEP(Wait, (MPI_Request * a, MPI_Status* b), a, b)
STEP(Waitall, (int a, MPI_Request* b, MPI_Status* c), a, b, c)
STEP(Waitany, (int a, MPI_Request* b, int* c, MPI_Status* d), a, b, c, d)
STEP(Barrier, (MPI_Comm a), a)
STEP(Bcast, (void* a, int b, MPI_Datatype c, int d, MPI_Comm e), a, b, c, d, e)
STEP(Reduce, (const void* a, void* b, int c, MPI_Datatype d, MPI_Op e, int f, MPI_Comm g), a, b, c, d, e, f,
     g)
STEP(Allreduce, (const void* a, void* b, int c, MPI_Datatype d, MPI_Op e, MPI_Comm f), a, b, c, d, e, f)
STEP(Allgather, (const void* a, int b, MPI_Datatype c, void* d, int e, MPI_Datatype f, MPI_Comm g), a, b, c,
     d, e, f, g)
STEP(Allgatherv,
     (const void* a, int b, MPI_Datatype c, void* d, const int* e, const int* f, MPI_Datatype g, MPI_Comm h),
     a, b, c, d, e, f, g, h)
STEP(Alltoall, (const void* a, int b, MPI_Datatype c, void* d, int e, MPI_Datatype f, MPI_Comm g), a, b, c, d,
     e, f, g)
STEP(Alltoallv,
     (const void* a, const int* b, const int* c, MPI_Datatype d, void* e, const int* f, const int* g,
      MPI_Datatype h, MPI_Comm i),
     a, b, c, d, e, f, g, h, i)
STEP(Win_fence, (int a, MPI_Win b), a, b)
