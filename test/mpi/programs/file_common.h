/* What the programs on MPI-IO share. Their files are in the working directory, and none is left behind. */
#pragma once

#include "common.h"

#define NONE MPI_INFO_NULL
#define SAY_CLASS(call) SAY("%s: %d", #call, class_of(call))

static inline MPI_File create(const char* name, int mode) {
  MPI_File file = MPI_FILE_NULL;
  MPI_File_open(WORLD, name, MPI_MODE_CREATE | MPI_MODE_DELETE_ON_CLOSE | mode, NONE, &file);
  MPI_File_set_errhandler(file, MPI_ERRORS_ARE_FATAL);
  return file;
}

/* What the standard asks for between one rank's write and another's access. */
static inline void settle(MPI_File file) {
  MPI_File_sync(file);
  MPI_Barrier(WORLD);
  MPI_File_sync(file);
}

/* Reads it without MPI. */
static inline void say_contents(const char* what, MPI_File file, const char* name) {
  enum { most = 1 << 22 };
  MPI_Offset bytes = -1;
  char* contents = malloc(most);
  settle(file);
  MPI_File_get_size(file, &bytes);
  FILE* stream = fopen(name, "r");
  const size_t got = fread(contents, 1, most, stream);
  fclose(stream);
  SAY("%s: size %lld, contents %x", what, bytes, hash_of(contents, got));
  free(contents);
  MPI_Barrier(WORLD);
}

static inline int count_of(const MPI_Status* status, MPI_Datatype type) {
  int count = -1;
  MPI_Get_count(status, type, &count);
  return count;
}
