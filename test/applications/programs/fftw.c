/* A three-dimensional transform and its inverse through FFTW-MPI, on slabs of unequal size. */
#include <fftw3-mpi.h>
#include <math.h>

enum { nx = 22, ny = 15, nz = 8 };

static void print_moment(const char* name, fftw_complex* values, ptrdiff_t first, ptrdiff_t count) {
  int rank = 0;
  double sum = 0;
  for (ptrdiff_t i = 0; i < count; ++i) sum += (double)(first + i) * hypot(values[i][0], values[i][1]);
  MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 0) printf("%s %.12e\n", name, sum);
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  fftw_mpi_init();
  ptrdiff_t planes = 0, first_plane = 0;
  fftw_complex* values =
      fftw_alloc_complex(fftw_mpi_local_size_3d(nx, ny, nz, MPI_COMM_WORLD, &planes, &first_plane));
  const ptrdiff_t first = first_plane * ny * nz, count = planes * ny * nz;
  /* Measuring tries every algorithm for the transpose. */
  fftw_plan forward =
      fftw_mpi_plan_dft_3d(nx, ny, nz, values, values, MPI_COMM_WORLD, FFTW_FORWARD, FFTW_MEASURE);
  fftw_plan backward =
      fftw_mpi_plan_dft_3d(nx, ny, nz, values, values, MPI_COMM_WORLD, FFTW_BACKWARD, FFTW_ESTIMATE);
  for (ptrdiff_t i = 0; i < count; ++i) {
    values[i][0] = sin((double)((first + i) * (first + i)));
    values[i][1] = (double)((first + i) % 5);
  }
  print_moment("signal", values, first, count);
  fftw_execute(forward);
  print_moment("spectrum", values, first, count);
  fftw_execute(backward);
  print_moment("restored", values, first, count);
  fftw_destroy_plan(forward);
  fftw_destroy_plan(backward);
  fftw_free(values);
  return MPI_Finalize();
}
