/* Prints the simulated microseconds that the file operations named by its argument take, or their order. */
#include "../programs/file_common.h"

enum { megabyte = 1000000 };
static char* block;
static double began;

static void lap(const char* what) {
  printf("%d %s %.0f\n", rank, what, (MPI_Wtime() - began) * 1e6);
  began = MPI_Wtime();
}

static void own_files(void) {
  char name[32];
  MPI_File file;
  MPI_Request requests[2];
  sprintf(name, "own%d", rank);
  MPI_File_open(MPI_COMM_SELF, name, MPI_MODE_CREATE | MPI_MODE_RDWR | MPI_MODE_DELETE_ON_CLOSE, NONE, &file);
  lap("open");
  MPI_Barrier(WORLD);
  began = MPI_Wtime();
  MPI_File_write(file, block, megabyte, MPI_BYTE, MPI_STATUS_IGNORE);
  lap("write");
  MPI_Barrier(WORLD);
  began = MPI_Wtime();
  if (rank == 1) {
    MPI_File_read_at(file, megabyte / 2, block, megabyte, MPI_BYTE, MPI_STATUS_IGNORE);
    lap("half");
    for (int i = 0; i < 2; ++i) MPI_File_iwrite(file, block, megabyte, MPI_BYTE, &requests[i]);
    lap("start");
    MPI_Waitall(2, requests, MPI_STATUSES_IGNORE);
    lap("both");
  }
  MPI_File_close(&file);
}

static void one_file(void) {
  MPI_File file = create("one", MPI_MODE_RDWR);
  lap("open");
  MPI_File_write_at_all(file, (MPI_Offset)rank * megabyte, block, megabyte, MPI_BYTE, MPI_STATUS_IGNORE);
  lap("together");
  MPI_File_set_atomicity(file, 1);
  MPI_File_write_at(file, 0, block, megabyte, MPI_BYTE, MPI_STATUS_IGNORE);
  lap("atomic");
  MPI_File_close(&file);
}

/* Higher ranks come sooner in simulated time, and lower ones in real time. */
static void arrive_in_reverse(void) {
  MPI_Barrier(WORLD);
  for (int i = rank; i < size; ++i) {
    for (const double start = MPI_Wtime(); MPI_Wtime() - start < 50e-6;) continue;
  }
}

static void races(void) {
  enum { pieces = 500 };
  MPI_File file = create("raced", MPI_MODE_RDWR);
  MPI_Datatype comb;
  MPI_Status status;
  int bytes = 0;
  memset(block, 'a' + rank, megabyte);
  arrive_in_reverse();
  MPI_File_write_shared(file, block, 1, MPI_CHAR, MPI_STATUS_IGNORE);
  for (int i = 0; i < 20; ++i) {
    MPI_Request request;
    MPI_File_iwrite_shared(file, block, 1 + (rank + i) % 3, MPI_CHAR, &request);
    for (int done = 0; !done;) MPI_Test(&request, &done, MPI_STATUS_IGNORE);
  }
  settle(file);
  MPI_File_read_at(file, 0, block + pieces, megabyte - pieces, MPI_CHAR, &status);
  bytes = count_of(&status, MPI_CHAR);
  if (rank == 0)
    printf("shared %.*s, %d bytes, %x\n", size, block + pieces, bytes, hash_of(block + pieces, bytes));

  MPI_Type_vector(pieces, 1, 3, MPI_CHAR, &comb);
  MPI_Type_commit(&comb);
  MPI_File_set_view(file, 0, MPI_CHAR, comb, "native", NONE);
  MPI_File_set_atomicity(file, 1);
  arrive_in_reverse();
  MPI_File_write_at(file, 0, block, pieces, MPI_CHAR, MPI_STATUS_IGNORE);
  MPI_File_read_at(file, 0, block, pieces, MPI_CHAR, MPI_STATUS_IGNORE);
  if (memcmp(block, block + 1, pieces - 1) != 0) puts("torn");
  MPI_Barrier(WORLD);
  MPI_File_read_at(file, 0, block, 1, MPI_CHAR, MPI_STATUS_IGNORE);
  MPI_File_close(&file);
  if (rank == 0) printf("last %c, at %.12f\n", block[0], MPI_Wtime());
}

int main(int argc, char** argv) {
  begin();
  block = calloc(1, megabyte);
  if (argc > 1 && !strcmp(argv[1], "own")) own_files();
  if (argc > 1 && !strcmp(argv[1], "one")) one_file();
  if (argc > 1 && !strcmp(argv[1], "races")) races();
  return MPI_Finalize();
}
