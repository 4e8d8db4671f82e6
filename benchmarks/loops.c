/* Loops of many kinds, for the cost of counting. It is compiled twice, with and without the pass, each time
 * with another name for TABLE. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "loops.h"

#define KERNEL(name) __attribute__((noinline)) static double name(struct data* d)

KERNEL(axpy) {
  for (int i = 0; i < d->n; i++) d->c[i] = 0.5 * d->a[i] + d->b[i];
  return d->c[1];
}

KERNEL(dot) {
  double sum = 0;
  for (int i = 0; i < d->n; i++) sum += d->a[i] * d->b[i];
  return sum;
}

KERNEL(integer_sum) {
  int sum = 0;
  for (int i = 0; i < d->n; i++) sum += d->keys[i] ^ i;
  return sum;
}

KERNEL(stencil) {
  const int side = d->side;
  const double* restrict a = d->a;
  double* restrict c = d->c;
  for (int y = 1; y < side - 1; y++)
    for (int x = 1; x < side - 1; x++)
      c[y * side + x] =
          0.25 * (a[y * side + x - 1] + a[y * side + x + 1] + a[(y - 1) * side + x] + a[(y + 1) * side + x]);
  return c[side + 1];
}

KERNEL(matrix_product) {
  const int side = d->side / 2;
  memset(d->c, 0, sizeof(double) * (size_t)side * (size_t)side);
  for (int i = 0; i < side; i++)
    for (int k = 0; k < side; k++)
      for (int j = 0; j < side; j++) d->c[i * side + j] += d->a[i * side + k] * d->b[k * side + j];
  return d->c[side];
}

KERNEL(transpose) {
  for (int y = 0; y < d->side; y++)
    for (int x = 0; x < d->side; x++) d->c[x * d->side + y] = d->a[y * d->side + x];
  return d->c[1];
}

KERNEL(sparse_product) {
  for (int row = 0; row < d->n / 16; row++) {
    double sum = 0;
    for (int at = d->starts[row]; at < d->starts[row + 1]; at++) sum += d->a[at] * d->b[d->keys[at]];
    d->c[row] = sum;
  }
  return d->c[1];
}

KERNEL(histogram) {
  int counts[64] = {0};
  for (int i = 0; i < d->n; i++) counts[d->keys[i] % 64]++;
  return counts[d->keys[0] % 64];
}

KERNEL(list_walk) {
  int steps = 0;
  for (int at = d->next[0]; at != 0; at = d->next[at]) steps += at & 1;
  return steps;
}

KERNEL(binary_search) {
  int found = 0;
  for (int i = 0; i < d->n / 16; i++) {
    int low = 0, high = d->n / 16;
    while (low < high) {
      const int middle = (low + high) / 2;
      if (d->starts[middle] < d->keys[i])
        low = middle + 1;
      else
        high = middle;
    }
    found += low;
  }
  return found;
}

KERNEL(insertion_sort) {
  int sorted[256];
  for (int i = 0; i < 256; i++) {
    int at = i;
    for (; at > 0 && sorted[at - 1] > d->keys[i]; at--) sorted[at] = sorted[at - 1];
    sorted[at] = d->keys[i];
  }
  return sorted[128];
}

KERNEL(pair_forces) {
  double energy = 0;
  for (int i = 0; i < d->side; i++)
    for (int j = 0; j < i; j++) {
      const double x = d->a[i] - d->a[j], y = d->b[i] - d->b[j], squared = x * x + y * y;
      if (squared < 0.2) energy += 1 / sqrt(squared + 0.01);
    }
  return energy;
}

KERNEL(escape_times) {
  int steps = 0;
  for (int i = 0; i < d->n / 16; i++) {
    double x = 0, y = 0;
    for (int step = 0; step < 50 && x * x + y * y < 4; step++, steps++) {
      const double next = x * x - y * y + 2 * d->a[i] - 1.5;
      y = 2 * x * y + d->b[i];
      x = next;
    }
  }
  return steps;
}

KERNEL(library_calls) {
  double sum = 0;
  for (int i = 0; i < d->n / 4; i++) sum += exp(-d->a[i]);
  return sum;
}

__attribute__((noinline)) static double polynomial(double x) { return ((x + 2) * x + 3) * x + 4; }

KERNEL(own_calls) {
  double sum = 0;
  for (int i = 0; i < d->n; i++) sum += polynomial(d->a[i]);
  return sum;
}

static int paths(int length) { return length < 2 ? 1 : paths(length - 1) + paths(length - 2); }

KERNEL(recursion) { return paths(d->side / 6); }

const struct kernel TABLE[] = {{"axpy", axpy},
                               {"dot", dot},
                               {"integer_sum", integer_sum},
                               {"stencil", stencil},
                               {"matrix_product", matrix_product},
                               {"transpose", transpose},
                               {"sparse_product", sparse_product},
                               {"histogram", histogram},
                               {"list_walk", list_walk},
                               {"binary_search", binary_search},
                               {"insertion_sort", insertion_sort},
                               {"pair_forces", pair_forces},
                               {"escape_times", escape_times},
                               {"library_calls", library_calls},
                               {"own_calls", own_calls},
                               {"recursion", recursion},
                               {NULL, NULL}};
