/* What Open MPI is no oracle for: times in nanoseconds, and the mistakes that only a target can see. */
#include "common.h"

enum { bytes = 100000 };

static char memory[bytes], buffer[bytes];
static MPI_Win win;
static double started;

static void lap(const char* what) {
  const double now = MPI_Wtime();
  if (what) printf("%s %.0f\n", what, (now - started) * 1e9);
  started = now;
}

static void times_of_origin(void) {
  lap(NULL);
  MPI_Win_lock(MPI_LOCK_EXCLUSIVE, 1, 0, win);
  lap("lock");
  MPI_Put(buffer, bytes, MPI_BYTE, 1, 0, bytes, MPI_BYTE, win);
  lap("put");
  MPI_Win_flush(1, win);
  lap("flush");
  MPI_Get(buffer, bytes, MPI_BYTE, 1, 0, bytes, MPI_BYTE, win);
  MPI_Win_flush(1, win);
  lap("get");
  MPI_Win_flush(1, win);
  lap("idle");
  MPI_Win_unlock(1, win);
  lap("unlock");
}

static void compute(void) {
  for (volatile int i = 0; i < 1000000; ++i) {
  }
}

/* Rank 1 is the target, and either waits or computes. */
static void times(int busy) {
  if (rank == 0) times_of_origin();
  for (int i = 0; i < 2 && rank == 1 && busy; ++i) {
    lap(NULL);
    compute();
    lap("computing");
  }
}

/* With and without a window, messages of all protocols take the same time. */
static void messages(void) {
  MPI_Request requests[4];
  lap(NULL);
  for (int i = 0; i < 2; ++i) {
    const int count = i == 0 ? bytes - 8 : 8, at = i == 0 ? 8 : 0;
    MPI_Irecv(memory + at, count, MPI_BYTE, previous_rank(), i, WORLD, &requests[i]);
    MPI_Issend(buffer, count, MPI_BYTE, next_rank(), i, WORLD, &requests[2 + i]);
  }
  if (rank == 0) compute();
  MPI_Waitall(4, requests, MPI_STATUSES_IGNORE);
  lap("messages");
}

static void beyond_a_small_part(void) {
  MPI_Request request;
  MPI_Win_set_errhandler(win, MPI_ERRORS_RETURN);
  MPI_Win_lock_all(0, win);
  MPI_Put(buffer, 2, MPI_BYTE, 1, 7, 2, MPI_BYTE, win);
  const int put = MPI_Win_flush(1, win);
  MPI_Rget(buffer, 2, MPI_BYTE, 1, 7, 2, MPI_BYTE, win, &request);
  const int get = MPI_Wait(&request, MPI_STATUS_IGNORE);
  MPI_Put(buffer, 2, MPI_BYTE, 1, 6, 2, MPI_BYTE, win);
  printf("%d %d %d\n", put == MPI_ERR_RMA_RANGE, get == MPI_ERR_RMA_RANGE,
         MPI_Win_unlock_all(win) == MPI_SUCCESS);
}

int main(int argc, char** argv) {
  const char* way = argc > 1 ? argv[1] : "";
  char* base = NULL;
  begin();
  if (!strcmp(way, "apart")) MPI_Win_allocate_shared(1, 1, MPI_INFO_NULL, WORLD, &base, &win);
  if (!strcmp(way, "detached")) {
    MPI_Win_create_dynamic(MPI_INFO_NULL, WORLD, &win);
    MPI_Win_attach(win, memory, bytes);
    MPI_Aint address = (MPI_Aint)memory;
    MPI_Bcast(&address, 1, MPI_AINT, 1, WORLD);
    MPI_Win_detach(win, memory);
    MPI_Win_fence(0, win);
    if (rank == 0) MPI_Put(buffer, 1, MPI_BYTE, 1, address, 1, MPI_BYTE, win);
    MPI_Win_fence(0, win);
  }
  MPI_Win_create(memory, !strcmp(way, "small") && rank == 1 ? 8 : bytes, 1, MPI_INFO_NULL, WORLD, &win);
  if (!strcmp(way, "small") && rank == 0) beyond_a_small_part();
  if (!strcmp(way, "waiting") || !strcmp(way, "busy")) times(!strcmp(way, "busy"));
  if (!strcmp(way, "stuck")) {
    MPI_Win_lock(MPI_LOCK_EXCLUSIVE, 0, 0, win);
    MPI_Barrier(WORLD);
  }
  if (!strcmp(way, "closed")) MPI_Win_free(&win);
  if (!strcmp(way, "open")) MPI_Barrier(WORLD);
  if (!strcmp(way, "open") || !strcmp(way, "closed")) messages();
  /* The window is left open, as careless programs do. */
  return MPI_Finalize();
}
