/* What the test programs share. They print what MPI tells them, to be compared with Open MPI's answers. */
#pragma once

#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define WORLD MPI_COMM_WORLD
#define LENGTH(array) ((int)(sizeof(array) / sizeof((array)[0])))

static int rank, size, lines;

/* Sorting the lines puts each rank's in order. */
#define SAY(format, ...) printf("%d %05d " format "\n", rank, lines++, ##__VA_ARGS__)

static inline void begin(void) {
  MPI_Init(NULL, NULL);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
}

static inline int next_rank(void) { return (rank + 1) % size; }

static inline int previous_rank(void) { return (rank + size - 1) % size; }

/* The same sequence on every rank. */
static inline int random_in(int lowest, int highest) {
  static unsigned long long state = 1;
  state = state * 6364136223846793005ULL + 1442695040888963407ULL;
  return lowest + (int)((state >> 33) % (unsigned)(highest - lowest + 1));
}

static inline unsigned hash_of(const void* data, size_t bytes) {
  unsigned hash = 2166136261U;
  for (size_t i = 0; i < bytes; ++i) hash = (hash ^ ((const unsigned char*)data)[i]) * 16777619U;
  return hash;
}

static inline int class_of(int code) {
  int error_class = -1;
  MPI_Error_class(code, &error_class);
  return error_class;
}

static inline void say_status(const char* what, const MPI_Status* status) {
  int count = -1, cancelled = -1;
  MPI_Get_count(status, MPI_INT, &count);
  MPI_Test_cancelled(status, &cancelled);
  SAY("%s: source %d tag %d count %d cancelled %d", what, status->MPI_SOURCE, status->MPI_TAG, count,
      cancelled);
}

/* By the ranks of the world. */
static inline void say_group(const char* what, MPI_Group group) {
  MPI_Group world;
  int count = 0, mine = 0, places[64], members[64], back[64];
  char listed[256] = "";
  MPI_Comm_group(WORLD, &world);
  MPI_Group_size(group, &count);
  MPI_Group_rank(group, &mine);
  for (int i = 0; i < size; ++i) places[i] = i;
  MPI_Group_translate_ranks(group, count, places, world, members);
  MPI_Group_translate_ranks(world, size, places, group, back);
  for (int i = 0; i < count; ++i) sprintf(listed + strlen(listed), " %d", members[i]);
  SAY("%s: rank %d of%s, inverse %x", what, mine, listed, hash_of(back, size * sizeof(int)));
  MPI_Group_free(&world);
}

/* Passes a message round it, too. */
static inline void say_communicator(const char* what, MPI_Comm comm) {
  if (comm == MPI_COMM_NULL) {
    SAY("%s: null", what);
    return;
  }
  MPI_Group group;
  MPI_Status status;
  int mine = 0, count = 0, token = rank;
  MPI_Comm_group(comm, &group);
  say_group(what, group);
  MPI_Group_free(&group);
  MPI_Comm_rank(comm, &mine);
  MPI_Comm_size(comm, &count);
  MPI_Sendrecv_replace(&token, 1, MPI_INT, (mine + 1) % count, 0, MPI_ANY_SOURCE, 0, comm, &status);
  SAY("%s: %d of %d got %d from %d", what, mine, count, token, status.MPI_SOURCE);
}
