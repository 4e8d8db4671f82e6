/* Poisson's equation by conjugate gradients, preconditioned by domain decomposition: each node solves its own
 * subdomain exactly, and all solve a coarse problem with one unknown for each. subdomain.f90 has the
 * arithmetic.
 *
 *   solver SIDE SOLVES
 *
 * Each right-hand side is made from a known solution, which it must find. */
#include <math.h>
#include <string.h>

#include "common.h"

void prepare_sines(int n, double* sines, double* eigenvalues);
void solve_poisson(int nx, int ny, const double* x_sines, const double* x_eigenvalues, const double* y_sines,
                   const double* y_eigenvalues, double* u);
void apply_laplacian(int side, const double* with_rim, double* result);

typedef struct {
  int n;
  double *sines, *eigenvalues;
} Axis;

static Grid grid;
static Axis fine, across, down;
static double *with_rim, *coarse;
static long* lengths;
static int cells;

static double* doubles(size_t count) { return calloc(count, sizeof(double)); }

static Axis make_axis(int n) {
  const Axis axis = {n, doubles((size_t)n * n), doubles(n)};
  prepare_sines(n, axis.sines, axis.eigenvalues);
  return axis;
}

static void solve(Axis x, Axis y, double* u) {
  solve_poisson(x.n, y.n, x.sines, x.eigenvalues, y.sines, y.eigenvalues, u);
}

static double dot(const double* x, const double* y) {
  double sum = 0;
  for (int i = 0; i < cells; i++) sum += x[i] * y[i];
  return sum_of_all(sum);
}

static void multiply(const double* x, double* result) {
  for (int i = 0; i < grid.side; i++)
    memcpy(with_rim + (i + 1) * (grid.side + 2) + 1, x + i * grid.side, grid.side * sizeof *x);
  exchange_rims(&grid, with_rim);
  apply_laplacian(grid.side, with_rim, result);
}

static void precondition(const double* residual, double* result) {
  double sum = 0;
  for (int i = 0; i < cells; i++) sum += result[i] = residual[i];
  solve(fine, fine, result);
  gcolx(&sum, lengths, coarse);
  solve(across, down, coarse);
  const double correction = coarse[mynode()] / grid.side;
  for (int i = 0; i < cells; i++) result[i] += correction;
}

int main(int argc, char** argv) {
  int side, solves, is_right = 1, steps = 0;
  read_two_counts(argc, argv, "solver SIDE SOLVES", &side, &solves);
  grid = make_grid(side);
  cells = side * side;
  fine = make_axis(side), across = make_axis(grid.columns), down = make_axis(grid.rows);
  with_rim = doubles((size_t)(side + 2) * (side + 2)), coarse = doubles(numnodes());
  lengths = malloc(numnodes() * sizeof *lengths);
  for (int node = 0; node < numnodes(); node++) lengths[node] = sizeof(double);
  double *known = doubles(cells), *x = doubles(cells), *r = doubles(cells), *z = doubles(cells),
         *p = doubles(cells), *q = doubles(cells);

  for (int problem = 0; problem < solves; problem++) {
    for (int i = 0; i < cells; i++)
      known[i] = 1 + (double)((i * 7 + problem + mynode()) % 11), x[i] = p[i] = 0;
    multiply(known, r);
    const double goal = 1e-20 * dot(r, r);
    double old = 1;
    for (int step = 0; step < 10000 && dot(r, r) > goal; step++, steps++) {
      precondition(r, z);
      const double now = dot(r, z);
      for (int i = 0; i < cells; i++) p[i] = z[i] + now / old * p[i];
      multiply(p, q);
      const double alpha = now / dot(p, q);
      for (int i = 0; i < cells; i++) x[i] += alpha * p[i], r[i] -= alpha * q[i];
      old = now;
    }
    for (int i = 0; i < cells; i++) is_right = is_right && fabs(x[i] - known[i]) < 1e-5;
  }
  if (mynode() == 0) printf("%d steps for each solve\n", (steps + solves / 2) / solves);
  return verdict(is_right);
}
