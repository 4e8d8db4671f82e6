/* Poisson's equation by over-relaxation in odd-even order, with an exchange between neighbours in each half.
 *
 *   sor SIDE SWEEPS
 *
 * It starts from the known solution, disturbed at random, and must come closer to it. */
#include <math.h>

#include "common.h"

static const double omega = 1.3, spacing = 0.01;

/* Its discrete Laplacian is 4 everywhere. */
static double solution(const Grid* grid, int i, int j) {
  const double y = spacing * (grid->row * grid->side + i), x = spacing * (grid->column * grid->side + j);
  return 1000 + x * x + y * y;
}

static double error_of(const Grid* grid, const double* u) {
  double squares = 0;
  for (int i = 1; i <= grid->side; i++)
    for (int j = 1; j <= grid->side; j++)
      squares += pow(u[i * (grid->side + 2) + j] - solution(grid, i, j), 2);
  return sqrt(sum_of_all(squares));
}

int main(int argc, char** argv) {
  int side, sweeps;
  read_two_counts(argc, argv, "sor SIDE SWEEPS", &side, &sweeps);
  const Grid grid = make_grid(side);
  const int width = side + 2;
  double* u = calloc((size_t)width * width, sizeof *u);
  for (int i = 0; i < width; i++) {
    for (int j = 0; j < width; j++) {
      const int y = grid.row * side + i, x = grid.column * side + j;
      if (y == 0 || x == 0 || y > grid.rows * side || x > grid.columns * side) {
        u[i * width + j] = solution(&grid, i, j);
      } else if (i > 0 && j > 0 && i <= side && j <= side) {
        u[i * width + j] = solution(&grid, i, j) + (scrambled((uint64_t)y << 32 | x) % 2 ? 1 : -1);
      }
    }
  }

  const double first_error = error_of(&grid, u);
  for (int half = 0; half < 2 * sweeps; half++) {
    exchange_rims(&grid, u);
    for (int i = 1; i <= side; i++) {
      double* here = u + i * width;
      for (int j = 1 + (half + i + (grid.row + grid.column) * side) % 2; j <= side; j += 2) {
        const double around = here[j - 1] + here[j + 1] + here[j - width] + here[j + width];
        here[j] += omega * (around / 4 - spacing * spacing - here[j]);
      }
    }
  }
  const double share = error_of(&grid, u) / first_error;
  if (mynode() == 0) printf("%.4f of the error is left\n", share);
  return verdict(share < 2 / sqrt(sweeps));
}
