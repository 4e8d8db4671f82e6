/* Loads and stores in the memory that the ranks of a node share. */
#include "common.h"

static MPI_Comm node;
static int place, neighbours;

static volatile int* part_of(MPI_Win win, int owner) {
  MPI_Aint bytes = 0;
  int unit = 0, *base = NULL;
  MPI_Win_shared_query(win, owner, &bytes, &unit, &base);
  return base;
}

static void layout(void) {
  MPI_Win win;
  MPI_Aint bytes = 0;
  int unit = 0, *own = NULL, *first = NULL;
  MPI_Win_allocate_shared(place * sizeof(int), sizeof(int), MPI_INFO_NULL, node, &own, &win);
  MPI_Win_shared_query(win, MPI_PROC_NULL, &bytes, &unit, &first);
  SAY("first part: %ld bytes in units of %d; mine at %ld", (long)bytes, unit,
      place ? (long)(own - first) : -1L);
  for (int i = 0; i < place; ++i) own[i] += place;
  MPI_Win_fence(0, win);
  SAY("all parts: %x", hash_of(first, neighbours * (neighbours - 1) / 2 * sizeof(int)));
  MPI_Win_fence(0, win);
  MPI_Accumulate(&place, 1, MPI_INT, 1, 0, 1, MPI_INT, MPI_SUM, win);
  MPI_Win_fence(0, win);
  SAY("sum: %d", *first);
  MPI_Win_free(&win);
}

static void ordering(MPI_Win win) {
  volatile int *own = part_of(win, place), *next = part_of(win, (place + 1) % neighbours);
  int stale = 0, flag = 0;
  MPI_Win_lock_all(MPI_MODE_NOCHECK, win);
  for (int round = 1; round <= 50; ++round) {
    own[0] = round;
    MPI_Win_sync(win);
    MPI_Barrier(node);
    MPI_Win_sync(win);
    stale += next[0] != round;
    MPI_Barrier(node);
  }
  SAY("stale: %d", stale);

  /* A token goes round by stores alone. */
  for (int round = 1; round <= 6; ++round) {
    while (own[1] < round - (place == 0)) {
      if (round % 2) MPI_Win_sync(win);
      if (round % 2 == 0) MPI_Iprobe(MPI_ANY_SOURCE, 0, node, &flag, MPI_STATUS_IGNORE);
    }
    next[1] = round;
  }
  MPI_Win_unlock_all(win);
  MPI_Barrier(node);

  for (int round = 0; round < 20; ++round) {
    MPI_Win_lock(MPI_LOCK_EXCLUSIVE, 0, 0, win);
    const int seen = part_of(win, 0)[2];
    MPI_Win_sync(win);
    part_of(win, 0)[2] = seen + 1;
    MPI_Win_unlock(0, win);
  }
  MPI_Barrier(node);
  SAY("token %d, counter %d", own[1], part_of(win, 0)[2]);
}

int main(void) {
  MPI_Win win;
  MPI_Info info;
  int* own = NULL;
  begin();
  /* In threes, so that simulated nodes of that size give the same as one real one. */
  MPI_Comm_split(WORLD, rank / 3, 0, &node);
  MPI_Comm_rank(node, &place);
  MPI_Comm_size(node, &neighbours);
  layout();
  layout();
  MPI_Info_create(&info);
  MPI_Info_set(info, "alloc_shared_noncontig", "true");
  MPI_Win_allocate_shared(3 * sizeof(int), sizeof(int), info, node, &own, &win);
  MPI_Info_free(&info);
  SAY("apart: %ld", (long)(part_of(win, 1) - part_of(win, 0)));
  ordering(win);
  MPI_Win_free(&win);
  return MPI_Finalize();
}
