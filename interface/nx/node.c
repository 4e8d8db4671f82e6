// A node's start and end, its identity, its clocks and its errors.
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "interface/nx/layer.h"

// LAPSE defines this in its ranks, so that its reports name the program's call and not ours.
__attribute__((weak, visibility("default"))) void __lapse_name_calls(const void* call);
__attribute__((weak)) extern const char nx_int;

Node NX(node);

static void finish(void) {
  int finalized = 0;
  MPI_Finalized(&finalized);
  if (finalized) return;
  NX(drop_receives)();
  NX(drop_sends)();
  MPI_Finalize();
}

// A program that has started MPI itself also ends it, and keeps its own error handler.
void NX(start)(void) {
  int initialized = 0;
  MPI_Initialized(&initialized);
  if (__lapse_name_calls != NULL) __lapse_name_calls(&NX(node).call);
  if (!initialized) {
    MPI_Init(NULL, NULL);
    MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN);
    atexit(finish);
  }
  MPI_Comm_rank(MPI_COMM_WORLD, &NX(node).number);
  MPI_Comm_size(MPI_COMM_WORLD, &NX(node).nodes);
}

long NX(refuse)(const char* reason, ...) {
  errno = EINVAL;
  if (NX(node).call.returns_errors) return -1;
  char text[256];
  va_list arguments;
  va_start(arguments, reason);
  vsnprintf(text, sizeof text, reason, arguments);
  va_end(arguments);
  fflush(NULL);
  fprintf(stderr, "node %d: %s: %s\n", NX(node).number, NX(node).call.name, text);
  return MPI_Abort(MPI_COMM_WORLD, 1);
}

long NX(check_buffer)(const void* buffer, long count) {
  if (count < 0) return NX(refuse)("the length is negative (%ld)", count);
  return buffer == NULL && count != 0 ? NX(refuse)("the buffer is a null pointer") : 0;
}

long NX(check_node)(long node) {
  if (node >= 0 && node < NX(node).nodes) return 0;
  return NX(refuse)("there is no node %ld: the nodes are 0 to %d", node, NX(node).nodes - 1);
}

void* NX(resize)(void* memory, size_t bytes) {
  void* resized = realloc(memory, bytes == 0 ? 1 : bytes);
  if (resized != NULL) return resized;
  NX(node).call.returns_errors = false;
  NX(refuse)("there is no memory for %zu bytes", bytes);
  abort();
}

bool NX(has_ints)(void) { return NX(node).call.fortran || &nx_int != NULL; }

long NX(element)(const void* array, int place) {
  return NX(has_ints)() ? ((const int*)array)[place] : ((const long*)array)[place];
}

void NX(set_element)(void* array, bool ints, int place, long value) {
  if (ints) {
    ((int*)array)[place] = (int)value;
  } else {
    ((long*)array)[place] = value;
  }
}

long NX(mynode)(void) { return NX(node).number; }
long NX(numnodes)(void) { return NX(node).nodes; }
long NX(myhost)(void) { return NX(node).nodes; }
long NX(myptype)(void) { return NX(node).ptype; }
long NX(mypid)(void) { return NX(node).ptype; }

long NX(setptype)(int ptype) {
  if (ptype < 0) return NX(refuse)("the process type is negative (%d)", ptype);
  NX(node).ptype = ptype;
  return 0;
}

long NX(nodedim)(void) {
  long dimension = 0;
  while ((1L << dimension) < NX(node).nodes) ++dimension;
  return dimension;
}

long NX(gray)(int i) { return (unsigned)i ^ (unsigned)i >> 1; }

long NX(ginv)(int i) {
  unsigned place = 0;
  for (unsigned rest = (unsigned)i; rest != 0; rest >>= 1) place ^= rest;
  return place;
}

// Its entry has done all that there is to do.
long NX(flick)(void) { return 0; }

double NX(dclock)(void) { return MPI_Wtime(); }
long NX(mclock)(void) { return (long)(1000 * MPI_Wtime()); }
