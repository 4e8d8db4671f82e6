/* Every way to read and write a file, and its two kinds of pointer. */
#include "file_common.h"

enum { items = 5, ways = 10 };
#define DATA numbers, items, MPI_INT

static void say_position(const char* what, MPI_File file) {
  MPI_Offset position = -1, byte = -1;
  MPI_File_get_position(file, &position);
  MPI_File_get_byte_offset(file, position, &byte);
  SAY("%s: at %lld, byte %lld", what, position, byte);
}

static void say_shared_position(const char* what, MPI_File file) {
  MPI_Offset position = -1;
  MPI_Barrier(WORLD);
  MPI_File_get_position_shared(file, &position);
  SAY("%s: shared at %lld", what, position);
  MPI_Barrier(WORLD);
}

/* Each rank sees two of every 2 * size integers. */
static void interleave(MPI_File file) {
  MPI_Datatype pair, spaced;
  MPI_Type_contiguous(2, MPI_INT, &pair);
  MPI_Type_create_resized(pair, 0, 8L * size, &spaced);
  MPI_Type_commit(&spaced);
  MPI_File_set_view(file, 3 + 8L * rank, MPI_INT, spaced, "native", NONE);
  MPI_Type_free(&pair);
  MPI_Type_free(&spaced);
}

static void write_by(int way, MPI_File file, MPI_Offset at, const int* numbers, MPI_Status* status) {
  MPI_Request request = MPI_REQUEST_NULL;
  if (way == 0) MPI_File_write(file, DATA, status);
  if (way == 1) MPI_File_write_all(file, DATA, status);
  if (way == 2) MPI_File_iwrite(file, DATA, &request);
  if (way == 3) MPI_File_iwrite_all(file, DATA, &request);
  if (way == 4) MPI_File_write_all_begin(file, DATA);
  if (way == 4) MPI_File_write_all_end(file, numbers, status);
  if (way == 5) MPI_File_write_at(file, at, DATA, status);
  if (way == 6) MPI_File_write_at_all(file, at, DATA, status);
  if (way == 7) MPI_File_iwrite_at(file, at, DATA, &request);
  if (way == 8) MPI_File_iwrite_at_all(file, at, DATA, &request);
  if (way == 9) MPI_File_write_at_all_begin(file, at, DATA);
  if (way == 9) MPI_File_write_at_all_end(file, numbers, status);
  if (request != MPI_REQUEST_NULL) MPI_Wait(&request, status);
}

static void read_by(int way, MPI_File file, MPI_Offset at, int* numbers, MPI_Status* status) {
  MPI_Request request = MPI_REQUEST_NULL;
  if (way == 0) MPI_File_read(file, DATA, status);
  if (way == 1) MPI_File_read_all(file, DATA, status);
  if (way == 2) MPI_File_iread(file, DATA, &request);
  if (way == 3) MPI_File_iread_all(file, DATA, &request);
  if (way == 4) MPI_File_read_all_begin(file, DATA);
  if (way == 4) MPI_File_read_all_end(file, numbers, status);
  if (way == 5) MPI_File_read_at(file, at, DATA, status);
  if (way == 6) MPI_File_read_at_all(file, at, DATA, status);
  if (way == 7) MPI_File_iread_at(file, at, DATA, &request);
  if (way == 8) MPI_File_iread_at_all(file, at, DATA, &request);
  if (way == 9) MPI_File_read_at_all_begin(file, at, DATA);
  if (way == 9) MPI_File_read_at_all_end(file, numbers, status);
  for (int done = request == MPI_REQUEST_NULL; !done;) MPI_Test(&request, &done, status);
}

static void own_pointer(void) {
  MPI_File file = create("own", MPI_MODE_RDWR);
  MPI_Status status;
  int numbers[items];
  interleave(file);
  for (int way = 0; way < ways; ++way) {
    for (int i = 0; i < items; ++i) numbers[i] = 1000 * rank + 10 * way + i;
    write_by(way, file, (MPI_Offset)way * items, numbers, &status);
    SAY("way %d wrote %d", way, count_of(&status, MPI_INT));
    say_position("written", file);
  }
  say_contents("own", file, "own");
  MPI_File_seek(file, 0, MPI_SEEK_SET);
  for (int way = 0; way < ways; ++way) {
    read_by(way, file, (MPI_Offset)way * items - 1, numbers, &status);
    SAY("way %d read %d: %d to %d", way, count_of(&status, MPI_INT), numbers[0], numbers[items - 1]);
    say_position("read", file);
  }
  MPI_File_seek(file, -4, MPI_SEEK_CUR);
  say_position("back", file);

  MPI_File_set_view(file, 3, MPI_INT, MPI_INT, "native", NONE);
  say_position("new view", file);
  MPI_File_seek(file, -2, MPI_SEEK_END);
  say_position("near the end", file);
  for (int i = 0; i < 2; ++i) {
    MPI_File_read(file, DATA, &status);
    SAY("over the end: %d, %d", count_of(&status, MPI_INT), numbers[1]);
    say_position("over the end", file);
  }
  MPI_File_close(&file);
}

static void shared_pointer(void) {
  MPI_File file = create("shared", MPI_MODE_RDWR);
  MPI_Status status;
  MPI_Request request;
  int numbers[items];
  for (int i = 0; i < items; ++i) numbers[i] = 100 * rank + i;
  MPI_File_set_view(file, 8, MPI_INT, MPI_INT, "native", NONE);
  MPI_File_write_ordered(file, numbers, rank % items, MPI_INT, &status);
  SAY("ordered: %d", count_of(&status, MPI_INT));
  MPI_File_write_ordered_begin(file, DATA);
  MPI_File_write_ordered_end(file, numbers, &status);
  say_shared_position("ordered", file);
  say_contents("ordered", file, "shared");

  MPI_File_seek_shared(file, 1, MPI_SEEK_SET);
  MPI_File_read_ordered(file, numbers, 2, MPI_INT, &status);
  SAY("in order %d: %d %d", count_of(&status, MPI_INT), numbers[0], numbers[1]);
  MPI_File_seek_shared(file, -3, MPI_SEEK_CUR);
  MPI_File_read_ordered_begin(file, numbers, 3, MPI_INT);
  MPI_File_read_ordered_end(file, numbers, &status);
  SAY("in order %d: %d %d", count_of(&status, MPI_INT), numbers[0], numbers[2]);
  say_shared_position("read in order", file);

  /* In any order, so only the sum is known. */
  const int mine[2] = {1 << rank, 1 << (rank + 8)};
  MPI_File_set_view(file, 400, MPI_INT, MPI_INT, "native", NONE);
  say_shared_position("new view", file);
  MPI_File_write_shared(file, mine, 1, MPI_INT, &status);
  MPI_File_iwrite_shared(file, mine + 1, 1, MPI_INT, &request);
  MPI_Wait(&request, &status);
  say_shared_position("raced", file);
  settle(file);
  MPI_File_seek_shared(file, 0, MPI_SEEK_SET);
  MPI_File_read_shared(file, numbers, 1, MPI_INT, &status);
  MPI_File_iread_shared(file, numbers + 1, 1, MPI_INT, &request);
  MPI_Wait(&request, &status);
  int sum = numbers[0] + numbers[1];
  MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_INT, MPI_SUM, WORLD);
  SAY("every record once: %x", sum);
  say_position("untouched", file);

  MPI_File_set_view(file, 0, MPI_BYTE, MPI_BYTE, "native", NONE);
  MPI_File_seek_shared(file, -4, MPI_SEEK_END);
  say_shared_position("near the end", file);
  MPI_File_close(&file);
}

static void appending(void) {
  MPI_File file;
  for (int round = 0; round < 2; ++round) {
    MPI_File_open(WORLD, "log", MPI_MODE_CREATE | MPI_MODE_WRONLY | MPI_MODE_APPEND, NONE, &file);
    say_position("appending", file);
    say_shared_position("appending", file);
    MPI_File_write_ordered(file, &rank, 1, MPI_INT, MPI_STATUS_IGNORE);
    MPI_File_close(&file);
  }
  MPI_File_open(WORLD, "log", MPI_MODE_RDONLY | MPI_MODE_DELETE_ON_CLOSE, NONE, &file);
  int all[64] = {0};
  MPI_Status status;
  MPI_File_read(file, all, LENGTH(all), MPI_INT, &status);
  SAY("the log has %d: %x", count_of(&status, MPI_INT), hash_of(all, sizeof all));
  MPI_File_close(&file);
}

int main(void) {
  begin();
  own_pointer();
  shared_pointer();
  appending();
  return MPI_Finalize();
}
