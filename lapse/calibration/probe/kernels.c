/* Small loops of different character, which lapse-cc counts. Their time per count is the processor's speed.
 */
#include "kernels.h"

#include <math.h>
#include <stdlib.h>

enum { length = 4096, side = 64, slots = 1 << 14, long_length = 1 << 22 };

extern __thread volatile uint64_t __lapse_count;

static double x[length], y[length], z[length];
static uint32_t table[slots];
static double* far_away;
static volatile double sink, factor = 1e-3;

static void scale_and_add(void) {
  const double a = factor;
  for (int round = 0; round < 100; round++)
    for (int i = 0; i < length; i++) y[i] = a * x[i] + 0.5 * y[i];
}

static void multiply(void) {
  for (int i = 0; i < side; i++)
    for (int j = 0; j < side; j++) {
      double sum = 0;
      for (int k = 0; k < side; k++) sum += x[i * side + k] * y[j * side + k];
      z[i * side + j] = sum;
    }
}

static void smooth(void) {
  for (int round = 0; round < 25; round++) {
    for (int i = side; i < length - side; i++)
      z[i] = 0.25 * (y[i - 1] + y[i + 1] + y[i - side] + y[i + side]);
    for (int i = side; i < length - side; i++) y[i] = 0.5 * (z[i] + x[i]);
  }
}

static void normalise(void) {
  for (int round = 0; round < 10; round++)
    for (int i = 0; i < length; i++) z[i] = x[i] / sqrt(x[i] * x[i] + z[i] * z[i] + 1);
}

static void decay(void) {
  for (int round = 0; round < 5; round++)
    for (int i = 0; i < length; i++) z[i] = exp(-x[i]) * cos(z[i]);
}

static void tally(void) {
  uint64_t state = table[0];
  for (int i = 0; i < 100000; i++) {
    state = state * 6364136223846793005U + 1;
    table[(state >> 40) % slots] += (uint32_t)i;
  }
}

static void sweep_memory(void) {
  const double a = factor;
  for (int i = 0; i < long_length; i++) far_away[i] = 0.5 * far_away[i] + a;
}

static void (*const kernels[kernel_count])(void) = {scale_and_add, multiply, smooth,      normalise,
                                                    decay,         tally,    sweep_memory};

uint64_t run_kernel(int number) {
  if (far_away == NULL) {
    far_away = calloc(long_length, sizeof *far_away);
    if (far_away == NULL) abort();
    for (int i = 0; i < length; i++) x[i] = y[i] = 1 + i % 17 * factor;
  }
  const uint64_t before = __lapse_count;
  kernels[number]();
  sink = y[7] + z[7] + table[7];
  return __lapse_count - before;
}
