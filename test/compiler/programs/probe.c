/* Stands in for the MPI library: prints the count and zeroes it. */
#include <inttypes.h>
#include <stdio.h>

extern __thread uint64_t __lapse_count;

void probe(void) {
  printf("%" PRIu64 "\n", __lapse_count);
  __lapse_count = 0;
}
