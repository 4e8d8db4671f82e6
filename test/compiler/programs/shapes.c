/* Kinds of control flow that the random programs lack. */
#include <math.h>
#include <setjmp.h>
#include <stdlib.h>

#define APART __attribute__((noinline))

void probe(void);

static double grid[64 * 64];
static unsigned char text[600];
static jmp_buf landing;
volatile long sink;

APART void triangle(int n) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j <= i; j++) grid[i * 64 + j] += sqrt(grid[j] + i);
}

APART void strides(unsigned char from, unsigned char to, int step) {
  for (unsigned char i = from; i != to; i++) sink = i; /* wraps round */
  for (int i = 0; i < to; i += step) sink = i;
  for (__int128 i = -5; i < from; i++) sink = (long)i;
}

APART long search(const unsigned char* from, int wanted) {
  const unsigned char* at = from;
  while (*at != wanted) at += 2;
  for (int row = 60; row >= -3; row--)
    for (long column = -3; text[column + 3] != 100; column++)
      if (row * column == wanted) return row;
  return at - from;
}

APART long interpret(const unsigned char* code) {
  static const void* const operations[] = {&&add, &&repeat, &&look, &&stop};
  long value = 0;
  goto* operations[*code++];
add:
  value += 3;
  goto* operations[*code++];
repeat:
  for (long i = 0; i < value; i++) sink = i;
  goto* operations[*code++];
look:
  probe();
  goto* operations[*code++];
stop:
  return value;
}

APART long odd(long n);
APART long even(long n) {
  if (n == 0) return 1;
  __attribute__((musttail)) return odd(n - 1);
}
APART long odd(long n) {
  if (n % 1000 == 1) probe();
  if (n == 0) return 0;
  __attribute__((musttail)) return even(n - 1);
}

/* Nothing shows that these return, but the first cannot reach a probe, and the second can. */
APART long paths(long n) { return n < 2 ? 1 : paths(n - 1) + paths(n - 2); }
APART long probed_paths(long n) {
  if (n == 3) probe();
  return n < 2 ? paths(n + 4) : probed_paths(n - 1) + probed_paths(n - 2);
}

APART void leap(int n) {
  for (int i = 0;; i++) {
    sink = i;
    if (i * i > n) longjmp(landing, 1);
  }
}

APART void land(int n) {
  volatile int leaps = 0;
  for (int i = 0; i < n; i++) sink = i;
  if (setjmp(landing) != 0) probe();
  for (int i = 0; i < n; i++) sink = i;
  if (leaps++ < 3) leap(n * leaps);
}

APART void assembly(int n) {
  for (int i = 0; i < n; i++) {
    __asm__ goto("" :: ::skip);
    sink = i;
  skip:
    __asm__ volatile("nop");
  }
}

__attribute__((target_clones("avx2", "default"))) void cloned(int n) {
  for (int i = 0; i < n; i++) grid[i] *= 0.5;
}

static int compare(const void* left, const void* right) {
  return *(const unsigned char*)left - *(const unsigned char*)right;
}

int main(void) {
  atexit(probe);
  for (int i = 0; i < 600; i++) text[i] = i / 2;
  for (int n = 0; n < 64; n += 1 + n) {
    triangle(n), probe();
    strides(200 + n / 2, n, 1 + n % 5), probe();
    sink = search(text, n + 70), probe();
    sink = interpret((const unsigned char[]){0, 1, n % 3, 0, 1, 2, 0, 1, 3}), probe();
    sink = even(n * 100), probe();
    sink = paths(n % 16) + probed_paths(n % 8), probe();
    land(n), probe();
    assembly(n), probe();
    cloned(n * 9), probe();
  }
  qsort(text, sizeof text, 1, compare);
  exit(0);
}
