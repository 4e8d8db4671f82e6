/* What the four programs share: their arguments, their verdict, random numbers and a grid of nodes. */
#include <nx.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static inline void read_two_counts(int argc, char** argv, const char* usage, int* first, int* second) {
  if (argc == 3 && (*first = atoi(argv[1])) > 0 && (*second = atoi(argv[2])) > 0) return;
  if (mynode() == 0) fprintf(stderr, "usage: %s\n", usage);
  exit(2);
}

/* Returns the exit status. */
static inline int verdict(int is_right) {
  long wrong = !is_right, work;
  gisum(&wrong, 1, &work);
  if (mynode() == 0) puts(wrong ? "WRONG" : "right");
  return wrong != 0;
}

static inline double sum_of_all(double mine) {
  double work;
  gdsum(&mine, 1, &work);
  return mine;
}

static inline uint64_t scrambled(uint64_t number) {
  number = (number ^ number >> 31) * 0x9E3779B97F4A7C15U + 1;
  number = (number ^ number >> 29) * 0xD1342543DE82EF95U;
  return number ^ number >> 32;
}

/* Each node has `side` x `side` points, with a rim for those of its neighbours. */
typedef struct {
  int side, rows, columns, row, column;
  double* edge;
} Grid;

static inline Grid make_grid(int side) {
  int nodes = (int)numnodes(), rows = 1;
  for (int divisor = 1; divisor * divisor <= nodes; divisor++)
    if (nodes % divisor == 0) rows = divisor;
  const int columns = nodes / rows, me = (int)mynode();
  return (Grid){side, rows, columns, me / columns, me % columns, malloc(side * sizeof(double))};
}

/* North, south, west and east. All sends come first, since none waits. */
static inline void exchange_rims(const Grid* grid, double* points) {
  const int side = grid->side, width = side + 2;
  const long bytes = side * (long)sizeof(double), me = mynode();
  const struct {
    int exists, step, inside, outside, stride;
  } ways[4] = {{grid->row > 0, -grid->columns, width + 1, 1, 1},
               {grid->row + 1 < grid->rows, grid->columns, side * width + 1, (side + 1) * width + 1, 1},
               {grid->column > 0, -1, width + 1, width, width},
               {grid->column + 1 < grid->columns, 1, width + side, width + side + 1, width}};
  for (int way = 0; way < 4; way++) {
    if (!ways[way].exists) continue;
    for (int i = 0; i < side; i++) grid->edge[i] = points[ways[way].inside + i * ways[way].stride];
    csend(way, grid->edge, bytes, me + ways[way].step, 0);
  }
  for (int way = 0; way < 4; way++) {
    if (!ways[way].exists) continue;
    crecvx(way ^ 1, grid->edge, bytes, me + ways[way].step, 0, msginfo);
    for (int i = 0; i < side; i++) points[ways[way].outside + i * ways[way].stride] = grid->edge[i];
  }
}
