/* Nonblocking collectives, accesses and messages under way together, and completed in seeded ways. */
#include "common.h"

enum { large = 2000, kinds = 6, rounds = 24 };

static int outgoing[large], incoming[large], broadcast[large];

/* Returns a hash of the order. */
static unsigned complete(MPI_Request* requests, int way) {
  unsigned order = 0;
  for (int left = kinds, count = 0, flag = 0, places[kinds]; left > 0; left -= count) {
    count = 1;
    if (way == 0) MPI_Waitany(kinds, requests, places, MPI_STATUS_IGNORE);
    if (way == 1) MPI_Testany(kinds, requests, places, &count, MPI_STATUS_IGNORE);
    if (way == 2) MPI_Waitsome(kinds, requests, &count, places, MPI_STATUSES_IGNORE);
    if (way == 3) MPI_Testsome(kinds, requests, &count, places, MPI_STATUSES_IGNORE);
    if (way == 4) MPI_Waitall(kinds, requests, MPI_STATUSES_IGNORE);
    while (way == 5 && !flag) MPI_Testall(kinds, requests, &flag, MPI_STATUSES_IGNORE);
    for (int i = 0; way == 6 && i < kinds; ++i) MPI_Wait(&requests[(i + rank) % kinds], MPI_STATUS_IGNORE);
    if (way >= 4) break;
    for (int i = 0; i < count; ++i) order = order * 7 + places[i];
  }
  return order;
}

int main(int argc, char** argv) {
  (void)argv;
  begin();
  MPI_Win win = MPI_WIN_NULL;
  int wrong = 0, exposed = rank;
  unsigned order = 0;
  for (int round = 0; round < rounds; ++round) {
    /* The first half has tasks alone. */
    if (round == rounds / 2) {
      MPI_Win_create(&exposed, sizeof exposed, 1, MPI_INFO_NULL, WORLD, &win);
      MPI_Win_lock_all(0, win);
    }
    const int count = random_in(0, 2) ? 1 : large, root = random_in(0, size - 1);
    const int steps = random_in(0, 3000) * (rank + 1) % 3001, way = (random_in(0, 6) + rank) % 7;
    MPI_Request requests[kinds];
    int sum = 0, got = next_rank();
    outgoing[count - 1] = broadcast[count - 1] = rank + round;
    MPI_Iallreduce(&rank, &sum, 1, MPI_INT, MPI_SUM, WORLD, &requests[0]);
    MPI_Ibcast(broadcast, count, MPI_INT, root, WORLD, &requests[1]);
    MPI_Isend(outgoing, count, MPI_INT, next_rank(), round, WORLD, &requests[2]);
    for (volatile int i = 0; i < steps; ++i) {
    }
    if (round % 3 == 0) MPI_Probe(MPI_ANY_SOURCE, round, WORLD, MPI_STATUS_IGNORE);
    MPI_Irecv(incoming, count, MPI_INT, round % 2 ? MPI_ANY_SOURCE : previous_rank(), round, WORLD,
              &requests[3]);
    MPI_Ibarrier(WORLD, &requests[4]);
    if (win == MPI_WIN_NULL) MPI_Irecv(NULL, 0, MPI_INT, MPI_PROC_NULL, 0, WORLD, &requests[5]);
    if (win != MPI_WIN_NULL)
      got = -1, MPI_Rget(&got, 1, MPI_INT, next_rank(), 0, 1, MPI_INT, win, &requests[5]);
    if (round % 4 == 0) MPI_Barrier(WORLD);
    order = order * 31 + complete(requests, way);
    wrong += sum != size * (size - 1) / 2 || got != next_rank() || broadcast[count - 1] != root + round ||
             incoming[count - 1] != previous_rank() + round;
  }
  MPI_Win_unlock_all(win);
  MPI_Win_free(&win);
  SAY("wrong rounds: %d", wrong);
  if (argc > 1) SAY("order %x, done at %.12f", order, MPI_Wtime());
  MPI_Finalize();
  return wrong != 0;
}
