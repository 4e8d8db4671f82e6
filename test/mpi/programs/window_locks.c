/* Mutual exclusion through windows. With an argument it also prints all that depends on time. */
#include "common.h"

enum { counter, tail, successor, blocked, cells, rounds = 5 };

static int verbose;
static int* own;
static MPI_Win win;

static void work(void) {
  const int steps = random_in(0, 3000) * (rank + 1) % 3001;
  for (volatile int i = 0; i < steps; ++i) {
  }
}

static int atomically(MPI_Op op, int operand, int target, int cell) {
  int old = 0;
  MPI_Fetch_and_op(&operand, &old, MPI_INT, target, cell, op, win);
  MPI_Win_flush(target, win);
  return old;
}

/* It loses updates unless the caller has the counter to itself. */
static void increment(void) {
  int value = 0;
  MPI_Get(&value, 1, MPI_INT, 0, counter, 1, MPI_INT, win);
  MPI_Win_flush(0, win);
  if (verbose) SAY("saw %d at %.12f", value, MPI_Wtime());
  work();
  ++value;
  MPI_Put(&value, 1, MPI_INT, 0, counter, 1, MPI_INT, win);
  MPI_Win_flush(0, win);
}

static void say_counter(const char* what) {
  MPI_Barrier(WORLD);
  MPI_Win_lock(MPI_LOCK_SHARED, 0, 0, win);
  SAY("%s: %d", what, atomically(MPI_NO_OP, 0, 0, counter));
  MPI_Win_unlock(0, win);
  MPI_Barrier(WORLD);
}

/* Odd ranks add atomically under MPI_Win_lock_all, which an exclusive lock must keep out too. */
static void with_locks(int mixed) {
  for (int round = 0; round < rounds; ++round, work()) {
    if (mixed && rank % 2 == 1) {
      const int one = 1;
      MPI_Win_lock_all(0, win);
      MPI_Accumulate(&one, 1, MPI_INT, 0, counter, 1, MPI_INT, MPI_SUM, win);
      MPI_Win_unlock_all(win);
    } else {
      MPI_Win_lock(MPI_LOCK_EXCLUSIVE, 0, 0, win);
      increment();
      MPI_Win_unlock(0, win);
    }
  }
  say_counter("locks");
}

/* The queue lock of Mellor-Crummey and Scott. Ranks count from one in it. */
static void with_queue(void) {
  const int me = rank + 1, nobody = 0;
  MPI_Win_lock_all(0, win);
  for (int round = 0; round < rounds; ++round, work()) {
    atomically(MPI_REPLACE, nobody, rank, successor);
    atomically(MPI_REPLACE, 1, rank, blocked);
    const int before = atomically(MPI_REPLACE, me, 0, tail);
    if (before != nobody) {
      atomically(MPI_REPLACE, me, before - 1, successor);
      while (*(volatile int*)&own[blocked]) MPI_Win_sync(win);
    }
    increment();
    int last = nobody, next = nobody;
    MPI_Compare_and_swap(&nobody, &me, &last, MPI_INT, 0, tail, win);
    MPI_Win_flush(0, win);
    if (last == me) continue;
    while (next == nobody) next = atomically(MPI_NO_OP, 0, rank, successor);
    atomically(MPI_REPLACE, 0, next - 1, blocked);
  }
  MPI_Win_unlock_all(win);
  say_counter("queue");
}

/* Rank 0 serves from inside every kind of call that waits or polls. */
static void while_waiting(void) {
  for (int way = 0; way < 6; ++way) {
    for (int other = 1; other < size && rank == 0; ++other) {
      MPI_Request request = MPI_REQUEST_NULL;
      int flag = 0, index = 0;
      if (way == 0) MPI_Probe(MPI_ANY_SOURCE, way, WORLD, MPI_STATUS_IGNORE);
      while (way == 1 && !flag) MPI_Iprobe(other, way, WORLD, &flag, MPI_STATUS_IGNORE);
      MPI_Irecv(NULL, 0, MPI_INT, way % 2 ? other : MPI_ANY_SOURCE, way, WORLD, &request);
      while (way == 2 && !flag) MPI_Test(&request, &flag, MPI_STATUS_IGNORE);
      while (way == 3 && !flag) MPI_Testany(1, &request, &index, &flag, MPI_STATUS_IGNORE);
      if (way == 4) MPI_Waitany(1, &request, &index, MPI_STATUS_IGNORE);
      MPI_Wait(&request, MPI_STATUS_IGNORE);
    }
    if (rank == 0) continue;
    MPI_Win_lock(MPI_LOCK_EXCLUSIVE, 0, 0, win);
    increment();
    MPI_Win_unlock(0, win);
    MPI_Ssend(NULL, 0, MPI_INT, 0, way, WORLD);
  }
  say_counter("waiting");
}

int main(int argc, char** argv) {
  (void)argv;
  verbose = argc > 1;
  begin();
  MPI_Win_allocate(cells * sizeof(int), sizeof(int), MPI_INFO_NULL, WORLD, &own, &win);
  memset(own, 0, cells * sizeof(int));
  MPI_Barrier(WORLD);
  with_locks(0);
  with_queue();
  while_waiting();
  if (verbose) with_locks(1);
  MPI_Win_free(&win);
  if (verbose) SAY("done at %.12f", MPI_Wtime());
  return MPI_Finalize();
}
