/* Small programs of different character, for judging predictions. Each rank has SIZE's worth of work.
 *
 *   proxies KIND SIZE STEPS
 *
 * descent:   conjugate gradients on a SIZE x SIZE grid; two small reductions in every step
 * bodies:    SIZE masses that attract all others; divisions and roots, and an all-gather
 * buckets:   sorts SIZE keys by their ranges; integers, scattered stores and an all-to-all
 * wavefront: a pipelined sweep over SIZE x SIZE cells; chains of dependent operations, and one-way messages
 * triad:     streams three arrays of SIZE doubles through memory
 */
#include <math.h>
#include <mpi.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int rank, ranks, before, after;

static double* doubles(size_t count) {
  double* block = malloc(count * sizeof *block);
  for (size_t i = 0; i < count; i++) block[i] = 1 + (double)((i * 7 + rank) % 13) / 13;
  return block;
}

static double total(double mine) {
  MPI_Allreduce(MPI_IN_PLACE, &mine, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  return mine;
}

static double dot(const double* x, const double* y, int count) {
  double sum = 0;
  for (int i = 0; i < count; i++) sum += x[i] * y[i];
  return total(sum);
}

static double descent(int n, int steps) {
  const int cells = n * n;
  double *x = doubles(cells), *r = doubles(cells), *q = doubles(cells), *p = doubles(cells + 2 * n) + n;
  double norm = 0;
  for (int step = 0; step < steps; step++) {
    if (step % 40 == 0) {
      for (int i = 0; i < cells; i++) p[i] = r[i] = 1 + (i + step) % 5;
      norm = dot(r, r, cells);
    }
    MPI_Request requests[4];
    MPI_Irecv(p - n, n, MPI_DOUBLE, before, 0, MPI_COMM_WORLD, requests);
    MPI_Irecv(p + cells, n, MPI_DOUBLE, after, 0, MPI_COMM_WORLD, requests + 1);
    MPI_Isend(p, n, MPI_DOUBLE, before, 0, MPI_COMM_WORLD, requests + 2);
    MPI_Isend(p + cells - n, n, MPI_DOUBLE, after, 0, MPI_COMM_WORLD, requests + 3);
    MPI_Waitall(4, requests, MPI_STATUSES_IGNORE);
    for (int i = 0; i < cells; i++) q[i] = 4.1 * p[i] - p[i - 1] - p[i + 1] - p[i - n] - p[i + n];
    const double alpha = norm / dot(p, q, cells), old = norm;
    for (int i = 0; i < cells; i++) x[i] += alpha * p[i], r[i] -= alpha * q[i];
    norm = dot(r, r, cells);
    for (int i = 0; i < cells; i++) p[i] = r[i] + norm / old * p[i];
  }
  return x[0];
}

static double bodies(int n, int steps) {
  double *all = doubles((size_t)3 * n * ranks), *mine = doubles((size_t)3 * n);
  for (int step = 0; step < steps; step++) {
    MPI_Allgather(mine, 3 * n, MPI_DOUBLE, all, 3 * n, MPI_DOUBLE, MPI_COMM_WORLD);
    for (double* one = mine; one < mine + 3 * n; one += 3) {
      double pull[3] = {0, 0, 0};
      for (const double* other = all; other < all + 3 * n * ranks; other += 3) {
        const double x = other[0] - one[0], y = other[1] - one[1], z = other[2] - one[2];
        const double square = x * x + y * y + z * z + 0.01, force = 1 / (square * sqrt(square));
        pull[0] += force * x, pull[1] += force * y, pull[2] += force * z;
      }
      for (int d = 0; d < 3; d++) one[d] += 1e-7 * pull[d];
    }
  }
  return mine[0];
}

static double buckets(int n, int steps) {
  enum { ranges = 1024 };
  uint32_t *keys = calloc(n, 4), *sorted = calloc(n, 4), *arrived = calloc((size_t)n * ranks, 4);
  int* counts = calloc((size_t)4 * ranks, sizeof(int));
  int *starts = counts + ranks, *in_counts = starts + ranks, *in_starts = in_counts + ranks;
  uint64_t state = rank + 1, sum = 0;
  for (int step = 0; step < steps; step++) {
    int ends[ranges + 1] = {0}, got = 0;
    for (int i = 0; i < n; i++) {
      state = state * 2862933555777941757U + 3037000493U;
      keys[i] = (uint32_t)(state >> 32);
      ends[(keys[i] >> 22) + 1]++;
    }
    for (int range = 0; range < ranges; range++) ends[range + 1] += ends[range];
    for (int to = 0; to < ranks; to++) {
      starts[to] = ends[to * ranges / ranks];
      counts[to] = ends[(to + 1) * ranges / ranks] - starts[to];
    }
    for (int i = 0; i < n; i++) sorted[ends[keys[i] >> 22]++] = keys[i];
    MPI_Alltoall(counts, 1, MPI_INT, in_counts, 1, MPI_INT, MPI_COMM_WORLD);
    for (int from = 0; from < ranks; got += in_counts[from++]) in_starts[from] = got;
    MPI_Alltoallv(sorted, counts, starts, MPI_UINT32_T, arrived, in_counts, in_starts, MPI_UINT32_T,
                  MPI_COMM_WORLD);
    for (int i = 0; i < got; i++) sum += arrived[i] % 251;
  }
  return (double)sum;
}

static double wavefront(int n, int steps) {
  enum { rows = 16 };
  double *grid = doubles((size_t)(n + rows + 1) * (n + 1)), edge[rows] = {0};
  for (int step = 0; step < steps; step++) {
    for (int first = 1; first <= n; first += rows) {
      MPI_Recv(edge, rows, MPI_DOUBLE, before, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
      for (int row = 0; row < rows; row++) {
        double* here = grid + (size_t)(first + row) * (n + 1);
        here[0] = edge[row];
        for (int i = 1; i <= n; i++) here[i] = 0.3 * (here[i - 1] + here[i - n - 1] + here[i]) + 0.1;
        edge[row] = here[n];
      }
      MPI_Send(edge, rows, MPI_DOUBLE, after, 0, MPI_COMM_WORLD);
    }
    total(edge[0]);
  }
  return edge[0];
}

static double triad(int n, int steps) {
  double *a = doubles(n), *b = doubles(n), *c = doubles(n);
  for (int step = 0; step < steps; step++) {
    const double factor = 1 / total(1 + a[step % n]);
    for (int i = 0; i < n; i++) a[i] = b[i] + factor * c[i];
  }
  return a[0];
}

int main(int argc, char** argv) {
  static const struct {
    const char* name;
    double (*run)(int size, int steps);
  } kinds[] = {{"descent", descent},
               {"bodies", bodies},
               {"buckets", buckets},
               {"wavefront", wavefront},
               {"triad", triad}};
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  before = rank > 0 ? rank - 1 : MPI_PROC_NULL;
  after = rank + 1 < ranks ? rank + 1 : MPI_PROC_NULL;
  int status = 2;
  for (size_t k = 0; argc == 4 && atoi(argv[2]) > 0 && k < sizeof kinds / sizeof *kinds; k++) {
    if (strcmp(argv[1], kinds[k].name) != 0) continue;
    const double answer = total(kinds[k].run(atoi(argv[2]), atoi(argv[3])));
    if (rank == 0) printf("answer %.9g\n", answer);
    status = 0;
  }
  if (status != 0 && rank == 0)
    fprintf(stderr, "usage: proxies descent|bodies|buckets|wavefront|triad SIZE STEPS\n");
  MPI_Finalize();
  return status;
}
