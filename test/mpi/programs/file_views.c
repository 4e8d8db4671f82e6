/* Arrays that are written under one random distribution and read under another, in each representation. */
#include "file_common.h"

enum { most = 14 * 14 * 14 };

static MPI_Datatype distribution(int ndims, const int* sizes, int order, MPI_Datatype item) {
  int ways[3], blocks[3], grid[3] = {0};
  MPI_Datatype type;
  MPI_Dims_create(size, ndims, grid);
  for (int i = 0; i < ndims; ++i) {
    ways[i] = random_in(0, 1) ? MPI_DISTRIBUTE_BLOCK : MPI_DISTRIBUTE_CYCLIC;
    blocks[i] = ways[i] == MPI_DISTRIBUTE_CYCLIC ? random_in(1, 2) : MPI_DISTRIBUTE_DFLT_DARG;
  }
  MPI_Type_create_darray(size, rank, ndims, sizes, ways, blocks, grid, order, item, &type);
  MPI_Type_commit(&type);
  return type;
}

static void redistribute(MPI_Datatype item, const char* representation, int collective) {
  const int ndims = random_in(1, 3), order = random_in(0, 1) ? MPI_ORDER_C : MPI_ORDER_FORTRAN;
  const int sizes[] = {random_in(10, 14), random_in(10, 14), random_in(10, 14)}, start = random_in(0, 20);
  MPI_Datatype written = distribution(ndims, sizes, order, item),
               read = distribution(ndims, sizes, order, item);
  MPI_Datatype strided;
  MPI_Status status;
  int item_bytes = 0, bytes = 0;
  char* memory = malloc(16L * most);
  for (int i = 0; i < 16 * most; ++i) memory[i] = (char)(i % 61 + rank);
  MPI_Type_size(item, &item_bytes);
  MPI_Type_size(written, &bytes);
  MPI_Type_vector(bytes / item_bytes, 1, random_in(1, 2), item, &strided);
  MPI_Type_commit(&strided);

  MPI_File file = create("array", MPI_MODE_RDWR);
  MPI_File_set_view(file, start, item, written, representation, NONE);
  (collective ? MPI_File_write_all : MPI_File_write)(file, memory, 1, strided, &status);
  SAY("wrote %d", count_of(&status, item));
  say_contents(representation, file, "array");

  MPI_Type_size(read, &bytes);
  MPI_File_set_view(file, start, item, read, representation, NONE);
  const int skipped = random_in(0, 1);
  (collective ? MPI_File_read_at_all : MPI_File_read_at)(file, skipped, memory, bytes / item_bytes - skipped,
                                                         item, &status);
  SAY("read %d: %x", count_of(&status, item), hash_of(memory, 16L * most));
  MPI_File_close(&file);
  MPI_Type_free(&written);
  MPI_Type_free(&read);
  MPI_Type_free(&strided);
  free(memory);
}

/* Records with a hole, in a filetype that starts after its origin and is tiled. */
static void records(void) {
  struct {
    int number;
    double value;
  } items[6] = {{0}};
  const int lengths[] = {1, 1}, blocks[] = {1, 2}, places[] = {1, 3};
  const MPI_Aint offsets[] = {0, 8};
  const MPI_Datatype members[] = {MPI_INT, MPI_DOUBLE};
  MPI_Datatype record, chosen, tile, etype, filetype;
  MPI_Offset start = -1, byte = -1;
  MPI_Aint extent = 0;
  char representation[MPI_MAX_DATAREP_STRING];
  int bytes[2];
  for (int i = 0; i < LENGTH(items); ++i) items[i].value = items[i].number = 10 * rank + i;
  MPI_Type_create_struct(2, lengths, offsets, members, &record);
  MPI_Type_commit(&record);
  MPI_Type_indexed(2, blocks, places, record, &chosen);
  MPI_Type_create_resized(chosen, 0, 96L * size, &tile);
  MPI_Type_commit(&tile);

  MPI_File file = create("records", MPI_MODE_RDWR);
  MPI_File_set_view(file, 96L * rank, record, tile, "native", NONE);
  MPI_Type_free(&chosen);
  MPI_Type_free(&tile);
  MPI_File_write_at(file, 2, items, LENGTH(items), record, MPI_STATUS_IGNORE);
  say_contents("records", file, "records");
  for (int i = 0; i < 5; ++i) {
    MPI_File_get_byte_offset(file, i, &byte);
    SAY("record %d is at %lld", i, byte);
  }
  MPI_File_get_view(file, &start, &etype, &filetype, representation);
  MPI_Type_size(etype, &bytes[0]);
  MPI_Type_size(filetype, &bytes[1]);
  MPI_File_get_type_extent(file, filetype, &extent);
  SAY("view: %lld, %d, %d over %ld, %s", start, bytes[0], bytes[1], extent, representation);
  MPI_Type_free(&etype);
  MPI_Type_free(&filetype);

  /* Ranks with nothing to write still take part. */
  MPI_Type_contiguous(rank == 1 ? 2 : 0, MPI_INT, &tile);
  MPI_Type_commit(&tile);
  MPI_File_set_view(file, 0, MPI_INT, tile, "native", NONE);
  MPI_File_write_all(file, places, rank == 1 ? 2 : 0, MPI_INT, MPI_STATUS_IGNORE);
  say_contents("one writer", file, "records");
  MPI_File_close(&file);
}

int main(void) {
  const MPI_Datatype items[] = {MPI_SHORT, MPI_INT, MPI_DOUBLE};
  const char* representations[] = {"native", "external32"};
  begin();
  for (int round = 0; round < 24; ++round)
    redistribute(items[round % 3], representations[round / 2 % 2], round % 2);
  records();
  return MPI_Finalize();
}
