/* Empty parts of windows, null buffers for nobody, and locks that guard loads or are shared past a writer. */
#include <mpi.h>
#include <stdio.h>
#include <unistd.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char** argv) {
  int rank, unit, *own, *start;
  MPI_Aint size;
  MPI_Win win;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Win_allocate_shared(rank == 0 ? 0 : sizeof(int), sizeof(int), MPI_INFO_NULL, WORLD, &own, &win);
  MPI_Win_shared_query(win, 0, &size, &unit, &start);

  if (rank == 1) MPI_Win_lock(MPI_LOCK_EXCLUSIVE, 1, 0, win);
  MPI_Barrier(WORLD);
  if (rank == 1) {
    usleep(50000);
    *own = 42;
    MPI_Win_unlock(1, win);
  }
  MPI_Win_lock_all(0, win);
  printf("%d reads %d\n", rank, *start);
  MPI_Put(NULL, 1, MPI_INT, MPI_PROC_NULL, 0, 1, MPI_INT, win);
  MPI_Get(NULL, 1, MPI_INT, MPI_PROC_NULL, 0, 1, MPI_INT, win);
  MPI_Fetch_and_op(NULL, NULL, MPI_INT, MPI_PROC_NULL, 0, MPI_SUM, win);
  MPI_Compare_and_swap(NULL, NULL, NULL, MPI_INT, MPI_PROC_NULL, 0, win);
  MPI_Win_unlock_all(win);
  MPI_Win_free(&win);

  /* Rank 0 holds a shared lock until rank 2 has had one, while rank 1 waits to write. */
  MPI_Win_allocate(sizeof(int), sizeof(int), MPI_INFO_NULL, WORLD, &own, &win);
  if (rank == 0) MPI_Win_lock(MPI_LOCK_SHARED, 0, 0, win);
  MPI_Barrier(WORLD);
  if (rank == 2) usleep(50000);
  if (rank != 0) MPI_Win_lock(rank == 1 ? MPI_LOCK_EXCLUSIVE : MPI_LOCK_SHARED, 0, 0, win);
  if (rank == 2) MPI_Send(NULL, 0, MPI_INT, 0, 0, WORLD);
  if (rank == 0) MPI_Recv(NULL, 0, MPI_INT, 2, 0, WORLD, MPI_STATUS_IGNORE);
  MPI_Win_unlock(0, win);
  MPI_Win_free(&win);
  return MPI_Finalize();
}
