/* Random nested datatypes: their bounds and contents, and the bytes that they pack, send and receive. */
#include "common.h"

enum { most = 3, constructors = 12, reach = 1 << 15 };

static MPI_Datatype random_type(int depth);

static void release(MPI_Datatype type) {
  int integers = 0, addresses = 0, types = 0, combiner = 0;
  MPI_Type_get_envelope(type, &integers, &addresses, &types, &combiner);
  if (combiner != MPI_COMBINER_NAMED) MPI_Type_free(&type);
}

static MPI_Datatype random_array_part(MPI_Datatype old, int distributed) {
  const int ndims = random_in(1, most), order = random_in(0, 1) ? MPI_ORDER_C : MPI_ORDER_FORTRAN;
  int sizes[most], subsizes[most], starts[most], ways[most], blocks[most], grid[most], ranks = 1;
  MPI_Datatype type;
  for (int i = 0; i < ndims; ++i) {
    sizes[i] = random_in(1, 9 / ndims);
    subsizes[i] = random_in(1, sizes[i]);
    starts[i] = random_in(0, sizes[i] - subsizes[i]);
    ways[i] = random_in(MPI_DISTRIBUTE_BLOCK, MPI_DISTRIBUTE_NONE);
    grid[i] = ways[i] == MPI_DISTRIBUTE_NONE ? 1 : random_in(1, 3);
    blocks[i] = ways[i] == MPI_DISTRIBUTE_CYCLIC ? random_in(1, 3) : sizes[i] / grid[i] + 1;
    if (random_in(0, 1)) blocks[i] = MPI_DISTRIBUTE_DFLT_DARG;
    ranks *= grid[i];
  }
  const int me = random_in(0, ranks - 1);
  if (distributed) MPI_Type_create_darray(ranks, me, ndims, sizes, ways, blocks, grid, order, old, &type);
  if (!distributed) MPI_Type_create_subarray(ndims, sizes, subsizes, starts, order, old, &type);
  return type;
}

/* Never empty: some of Open MPI's constructors drop the bounds of a part that has no data. */
static MPI_Datatype random_part(int depth) {
  for (;;) {
    MPI_Datatype type = random_type(depth);
    MPI_Count bytes = 0;
    MPI_Type_size_x(type, &bytes);
    if (bytes > 0) return type;
    release(type);
  }
}

static MPI_Datatype random_struct(int depth, int count, const int* lengths, const MPI_Aint* offsets) {
  MPI_Datatype members[most], type;
  for (int i = 0; i < count; ++i) members[i] = random_part(depth - 1);
  MPI_Type_create_struct(count, lengths, offsets, members, &type);
  for (int i = 0; i < count; ++i) release(members[i]);
  return type;
}

static MPI_Datatype random_type(int depth) {
  const MPI_Datatype basic[] = {MPI_CHAR, MPI_SHORT, MPI_INT, MPI_DOUBLE, MPI_SHORT_INT, MPI_DOUBLE_INT};
  if (depth == 0 || random_in(0, 7) == 0) return basic[random_in(0, LENGTH(basic) - 1)];
  const int way = random_in(0, constructors - 1), count = random_in(1, most), length = random_in(1, most);
  const int stride = random_in(0, 3) ? random_in(1, 5) : random_in(-5, -2);
  int lengths[most], places[most];
  MPI_Aint offsets[most];
  for (int i = 0; i < most; ++i) {
    lengths[i] = random_in(i == 0, most);
    places[i] = random_in(-4, 12);
    offsets[i] = random_in(-40, 120);
  }
  if (way == 0) return random_struct(depth, count, lengths, offsets);
  MPI_Datatype old = random_part(depth - 1), type = MPI_DATATYPE_NULL;
  if (way == 1) MPI_Type_contiguous(count, old, &type);
  if (way == 2) MPI_Type_vector(count, length, stride, old, &type);
  if (way == 3) MPI_Type_create_hvector(count, length, 14L * stride, old, &type);
  if (way == 4) MPI_Type_indexed(count, lengths, places, old, &type);
  if (way == 5) MPI_Type_create_hindexed(count, lengths, offsets, old, &type);
  if (way == 6) MPI_Type_create_indexed_block(count, length, places, old, &type);
  if (way == 7) MPI_Type_create_hindexed_block(count, length, offsets, old, &type);
  if (way == 8) MPI_Type_create_resized(old, places[0], random_in(1, 64), &type);
  if (way == 9) MPI_Type_dup(old, &type);
  if (way >= 10) type = random_array_part(old, way == 11);
  release(old);
  return type;
}

/* Writes out how it was made. */
static char* spell(char* at, MPI_Datatype type) {
  int integers = 0, addresses = 0, types = 0, combiner = 0, numbers[16];
  MPI_Aint offsets[most];
  MPI_Datatype parts[most];
  MPI_Type_get_envelope(type, &integers, &addresses, &types, &combiner);
  if (combiner == MPI_COMBINER_NAMED) return at + sprintf(at, "#%d", MPI_Type_c2f(type));
  MPI_Type_get_contents(type, integers, addresses, types, numbers, offsets, parts);
  at += sprintf(at, "%d(", combiner);
  for (int i = 0; i < integers; ++i) at += sprintf(at, "%d ", numbers[i]);
  for (int i = 0; i < addresses; ++i) at += sprintf(at, "@%ld ", offsets[i]);
  for (int i = 0; i < types; ++i) {
    at = spell(at, parts[i]);
    release(parts[i]);
  }
  return at + sprintf(at, ")");
}

/* Blocks may overlap, so what is unpacked is what was packed: then the order of writing does not matter. */
static void move_data(MPI_Datatype type, int count, int bytes, int percent) {
  char *source = malloc(2L * reach), *target = calloc(2, reach), *packed = calloc(2, bytes);
  int position = 0, room = 0, items = 0, elements = 0;
  MPI_Status status;
  for (int i = 0; i < 2 * reach; ++i) source[i] = (char)(i % 251 + 1);
  MPI_Pack_size(count, type, WORLD, &room);
  MPI_Pack(source + reach, count, type, packed, bytes, &position, WORLD);
  MPI_Sendrecv(source + reach, count, type, 0, 0, packed + bytes, bytes, MPI_PACKED, 0, 0, MPI_COMM_SELF,
               &status);
  SAY("packed %d of %d: %x, sent %x", position, room, hash_of(packed, bytes), hash_of(packed + bytes, bytes));
  position = 0;
  MPI_Unpack(packed, bytes, &position, target + reach, count, type, WORLD);
  SAY("unpacked %d: %x", position, hash_of(target, 2L * reach));

  MPI_Aint external = 0, back = 0;
  memset(target, 0, 2L * reach);
  MPI_Pack_external("external32", source + reach, count, type, packed + bytes, bytes, &external);
  MPI_Unpack_external("external32", packed + bytes, bytes, &back, target + reach, count, type);
  SAY("external %ld: %x, back %ld: %x", external, hash_of(packed + bytes, bytes), back,
      hash_of(target, 2L * reach));

  /* A short message, which ends after a whole element. */
  MPI_Get_elements(&status, type, &elements);
  do {
    bytes = bytes * percent / 100;
    MPI_Status_set_elements(&status, MPI_BYTE, bytes);
    MPI_Get_elements(&status, type, &items);
  } while (items == MPI_UNDEFINED);
  memset(target, 0, 2L * reach);
  MPI_Sendrecv(packed, bytes, MPI_PACKED, 0, 0, target + reach, count, type, 0, 0, MPI_COMM_SELF, &status);
  SAY("%d of %d elements in %d bytes: %x", items, elements, bytes, hash_of(target, 2L * reach));
  free(source);
  free(target);
  free(packed);
}

static void examine(MPI_Datatype type, int count, int percent) {
  char spelling[4096];
  MPI_Count bytes = 0, lower = 0, extent = 0, true_lower = 0, true_extent = 0;
  spell(spelling, type);
  MPI_Type_commit(&type);
  MPI_Type_size_x(type, &bytes);
  MPI_Type_get_extent_x(type, &lower, &extent);
  if (bytes > 0) MPI_Type_get_true_extent_x(type, &true_lower, &true_extent);
  SAY("%s: size %lld, extent %lld+%lld, true %lld+%lld", spelling, bytes, lower, extent, true_lower,
      true_extent);
  if (bytes > 0 && llabs(true_lower) + true_extent + count * llabs(extent) < reach) {
    move_data(type, count, count * (int)bytes, percent);
  }
}

static void absolute_addresses(void) {
  static double far = 0;
  int near = rank;
  MPI_Aint addresses[2];
  MPI_Datatype type;
  far = 0.5 + rank;
  MPI_Get_address(&near, &addresses[0]);
  MPI_Get_address(&far, &addresses[1]);
  MPI_Type_create_struct(2, (int[]){1, 1}, addresses, (MPI_Datatype[]){MPI_INT, MPI_DOUBLE}, &type);
  MPI_Type_commit(&type);
  MPI_Sendrecv_replace(MPI_BOTTOM, 1, type, next_rank(), 0, previous_rank(), 0, WORLD, MPI_STATUS_IGNORE);
  SAY("from the bottom: %d %g", near, far);
  MPI_Type_free(&type);
}

/* The huge one would not fit in memory as a list of blocks. */
static void extremes(void) {
  MPI_Datatype row, type;
  int bytes = 0;
  MPI_Type_vector(1 << 30, 1, 2, MPI_CHAR, &row);
  MPI_Type_create_hvector(1 << 20, 1, 1L << 32, row, &type);
  MPI_Type_size(type, &bytes);
  SAY("size as an int: %d", bytes);
  examine(type, 1, 0);
  MPI_Type_contiguous(0, MPI_INT, &type);
  examine(type, 1, 0);
  MPI_Type_vector(3, 0, 2, MPI_INT, &type);
  examine(type, 1, 0);
  MPI_Type_create_struct(0, NULL, NULL, NULL, &type);
  examine(type, 1, 0);
  MPI_Type_create_resized(MPI_INT, 0, -8, &type);
  examine(type, 3, 70);
}

int main(int argc, char** argv) {
  begin();
  const int rounds = argc > 1 ? (int)strtol(argv[1], NULL, 10) : 600;
  for (int round = 0; round < rounds; ++round) {
    MPI_Datatype type = random_type(random_in(1, 3));
    const int count = random_in(1, 3), percent = random_in(50, 99);
    if (round % size == rank) examine(type, count, percent);
    release(type);
  }
  absolute_addresses();
  extremes();
  return MPI_Finalize();
}
