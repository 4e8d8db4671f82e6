/* Seeded accesses with nested datatypes. Every rank plays all of them on a model, and checks its own part. */
#include "common.h"

enum { most_ranks = 8, zones = 6, zone_cells = 256, cells = zones * zone_cells, epochs = 18 };
enum { put, get, add, swap };

static int own[cells], model[most_ranks][cells];
static int operands[most_ranks * zones][zone_cells], results[most_ranks * zones][zone_cells];
static int expected[most_ranks * zones][zone_cells];

/* Lists the cells that it covers, in order. */
typedef struct {
  MPI_Datatype type;
  int count, extent, places[zone_cells];
} Shape;

static Shape random_shape(int depth) {
  if (depth == 0) return (Shape){MPI_INT, 1, 1, {0}};
  Shape part = random_shape(depth - 1), shape = {0};
  const int length = random_in(1, 2), stride = length + random_in(0, 1), backwards = random_in(0, 1);
  const int starts[2] = {backwards * stride, (1 - backwards) * stride};
  if (backwards) {
    MPI_Type_create_indexed_block(2, length, starts, part.type, &shape.type);
  } else {
    MPI_Type_vector(2, length, stride, part.type, &shape.type);
  }
  for (int item = 0; item < 2 * length; ++item) {
    for (int i = 0; i < part.count; ++i)
      shape.places[shape.count++] = (starts[item / length] + item % length) * part.extent + part.places[i];
  }
  shape.extent = (stride + length) * part.extent;
  if (depth > 1) MPI_Type_free(&part.type);
  MPI_Type_commit(&shape.type);
  return shape;
}

static void play(int kind, int origin, int target, int zone, MPI_Win win) {
  Shape shape = random_shape(random_in(0, 3));
  const int start = zone * zone_cells + random_in(0, zone_cells - shape.extent), n = shape.count;
  const int slot = target * zones + zone, mine = origin == rank;
  for (int i = 0; i < n; ++i) {
    int* cell = &model[target][start + shape.places[i]];
    const int value = random_in(0, 999);
    if (mine) operands[slot][i] = value;
    if (mine && (kind == get || kind == swap)) expected[slot][i] = *cell;
    if (kind != get) *cell = kind == add ? *cell + value : value;
  }
  const int* out = operands[slot];
  int* in = results[slot];
  if (mine && kind == put) MPI_Put(out, n, MPI_INT, target, start, 1, shape.type, win);
  if (mine && kind == get) MPI_Get(in, n, MPI_INT, target, start, 1, shape.type, win);
  if (mine && kind == add) MPI_Accumulate(out, n, MPI_INT, target, start, 1, shape.type, MPI_SUM, win);
  if (mine && kind == swap)
    MPI_Get_accumulate(out, n, MPI_INT, in, n, MPI_INT, target, start, 1, shape.type, MPI_REPLACE, win);
  if (shape.type != MPI_INT) MPI_Type_free(&shape.type);
}

/* Only additions and gets may meet in a zone. */
static void play_epoch(MPI_Win win) {
  for (int place = 0; place < size * zones; ++place) {
    const int kind = random_in(put, swap), first = random_in(0, size - 1);
    const int origins = kind == add || kind == get ? random_in(0, size) : 1;
    for (int i = 0; i < origins; ++i) play(kind, (first + i) % size, place / zones, place % zones, win);
  }
}

int main(int argc, char** argv) {
  (void)argv;
  MPI_Win win;
  MPI_Group everyone;
  int wrong = 0;
  begin();
  MPI_Comm_group(WORLD, &everyone);
  MPI_Win_create(own, sizeof own, sizeof(int), MPI_INFO_NULL, WORLD, &win);
  for (int epoch = 0; epoch < epochs; ++epoch) {
    const int way = epoch % 3;
    if (way == 0) MPI_Win_fence(MPI_MODE_NOPRECEDE, win);
    if (way == 1) MPI_Win_post(everyone, 0, win), MPI_Win_start(everyone, 0, win);
    if (way == 2) MPI_Barrier(WORLD), MPI_Win_lock_all(epoch % 2 ? MPI_MODE_NOCHECK : 0, win);
    play_epoch(win);
    if (way == 0) MPI_Win_fence(MPI_MODE_NOSUCCEED, win);
    if (way == 1) MPI_Win_complete(win), MPI_Win_wait(win);
    if (way == 2) MPI_Win_unlock_all(win), MPI_Barrier(WORLD);
    wrong += memcmp(own, model[rank], sizeof own) != 0 || memcmp(results, expected, sizeof results) != 0;
  }
  SAY("wrong epochs: %d, hash %x", wrong, hash_of(own, sizeof own));
  if (argc > 1) SAY("done at %.12f", MPI_Wtime());
  MPI_Win_free(&win);
  MPI_Finalize();
  return wrong != 0;
}
