/* Runs each loop with and without counting, in turn, and prints the median ratio of their times. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "loops.h"

enum { side = 120, n = side * side, pairs = 301, repeats = 10 };

extern const struct kernel plain[], counted[];

static double seconds(const struct kernel* kernel, struct data* data, double* result) {
  struct timespec start, end;
  clock_gettime(CLOCK_MONOTONIC, &start);
  for (int repeat = 0; repeat < repeats; repeat++) *result = kernel->run(data);
  clock_gettime(CLOCK_MONOTONIC, &end);
  return (double)(end.tv_sec - start.tv_sec) + 1e-9 * (double)(end.tv_nsec - start.tv_nsec);
}

static int rising(const void* one, const void* other) {
  return (*(const double*)one > *(const double*)other) - (*(const double*)one < *(const double*)other);
}

int main(void) {
  static double a[n], b[n], c[n], ratios[pairs];
  static int keys[n], starts[n], next[n];
  for (int i = 0; i < n; i++) {
    a[i] = drand48();
    b[i] = drand48();
    keys[i] = (int)(lrand48() % n);
    starts[i] = i == 0 ? 0 : starts[i - 1] + 3 + (int)(lrand48() % 12);
    next[i] = (i + 7919) % n;
  }
  struct data data = {n, side, a, b, c, keys, starts, next};
  for (int kernel = 0; plain[kernel].name != NULL; kernel++) {
    for (int pair = 0; pair < pairs; pair++) {
      double expected = 0, found = 0;
      const double without = seconds(&plain[kernel], &data, &expected);
      ratios[pair] = seconds(&counted[kernel], &data, &found) / without;
      if (found != expected)
        return fprintf(stderr, "%s gives another result when counted\n", plain[kernel].name), 1;
    }
    qsort(ratios, pairs, sizeof *ratios, rising);
    printf("%s %f\n", plain[kernel].name, ratios[pairs / 2]);
  }
  return 0;
}
