/* Stands in for the MPI library: prints the count and starts it again. It also takes every chance to pause,
 * and aborts if more is reported there than is counted in the end. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

extern __thread uint64_t __lapse_count;

uint64_t pauses;
int64_t most_reported;
static uint64_t start;

void __lapse_pause(int64_t pending) {
  const int64_t reported = (int64_t)(__lapse_count - start) + pending;
  if (reported > most_reported) most_reported = reported;
  pauses++;
}

void probe(void) {
  const uint64_t count = __lapse_count - start;
  if ((uint64_t)most_reported > count) abort();
  printf("%" PRIu64 "\n", count);
  most_reported = 0;
  __lapse_count = start = UINT64_C(3) << 62;
}
