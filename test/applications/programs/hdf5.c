/* Writes arrays by rows through parallel HDF5, plain, chunked and compressed, and reads them by columns. */
#include <hdf5.h>
#include <stdio.h>
#include <stdlib.h>

enum { share = 10 };
static int rank, size;

static hid_t checked(hid_t result) {
  if (result < 0) MPI_Abort(MPI_COMM_WORLD, 1);
  return result;
}

/* This rank's rows, or every size-th column. */
static void move(hid_t set, int writing, H5FD_mpio_xfer_t mode, double* values) {
  const hsize_t side = (hsize_t)share * size, items = share * side;
  const hsize_t start[] = {writing ? (hsize_t)share * rank : 0, writing ? 0 : rank};
  const hsize_t stride[] = {1, writing ? 1 : size},
                count[] = {writing ? share : side, writing ? side : share};
  const hid_t part = H5Dget_space(set), memory = H5Screate_simple(1, &items, NULL);
  const hid_t transfer = H5Pcreate(H5P_DATASET_XFER);
  H5Sselect_hyperslab(part, H5S_SELECT_SET, start, stride, count, NULL);
  H5Pset_dxpl_mpio(transfer, mode);
  checked(writing ? H5Dwrite(set, H5T_NATIVE_DOUBLE, memory, part, transfer, values)
                  : H5Dread(set, H5T_NATIVE_DOUBLE, memory, part, transfer, values));
  H5Pclose(transfer);
  H5Sclose(memory);
  H5Sclose(part);
  H5Dclose(set);
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  const char* names[] = {"plain", "chunked", "compressed"};
  const int items = share * share * size;
  const hsize_t sides[] = {(hsize_t)share * size, (hsize_t)share * size}, chunk[] = {7, 16};
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS), layout = H5Pcreate(H5P_DATASET_CREATE);
  const hid_t whole = H5Screate_simple(2, sides, NULL);
  double* values = malloc(items * sizeof *values);
  H5Pset_fapl_mpio(access, MPI_COMM_WORLD, MPI_INFO_NULL);

  hid_t file = checked(H5Fcreate("arrays.h5", H5F_ACC_TRUNC, H5P_DEFAULT, access));
  for (int set = 0; set < 3; ++set) {
    if (set == 1) H5Pset_chunk(layout, 2, chunk);
    if (set == 2) H5Pset_deflate(layout, 3);
    for (int i = 0; i < items; ++i) values[i] = set + rank * items + i;
    move(checked(H5Dcreate2(file, names[set], H5T_IEEE_F64LE, whole, H5P_DEFAULT, layout, H5P_DEFAULT)), 1,
         H5FD_MPIO_COLLECTIVE, values);
  }
  checked(H5Fclose(file));

  file = checked(H5Fopen("arrays.h5", H5F_ACC_RDONLY, access));
  for (int pass = 0; pass < 6; ++pass) {
    double sum = 0;
    move(checked(H5Dopen2(file, names[pass / 2], H5P_DEFAULT)), 0,
         pass % 2 ? H5FD_MPIO_COLLECTIVE : H5FD_MPIO_INDEPENDENT, values);
    for (int i = 0; i < items; ++i) sum += values[i] * (i % 7 + rank);
    MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    if (rank == 0) printf("%s %.0f\n", names[pass / 2], sum);
  }
  hsize_t bytes = 0;
  H5Fget_filesize(file, &bytes);
  if (rank == 0) printf("%llu bytes\n", (unsigned long long)bytes);
  checked(H5Fclose(file));
  H5Pclose(access);
  free(values);
  return MPI_Finalize();
}
