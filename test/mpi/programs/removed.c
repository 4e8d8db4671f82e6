/* Functions that left the standard, which old binaries still call, behind a profiler's wrapper. */
#define OMPI_OMIT_MPI1_COMPAT_DECLS 0
#include "common.h"

int MPI_Type_commit(MPI_Datatype* type) {
  SAY("the profiler saw a commit");
  return PMPI_Type_commit(type);
}

static void say_error(MPI_Comm* comm, int* code, ...) {
  SAY("class %d, world %d", class_of(*code), *comm == WORLD);
}

static void say_bounds(MPI_Datatype type) {
  MPI_Aint lower = 0, upper = 0, extent = 0;
  MPI_Type_commit(&type);
  MPI_Type_lb(type, &lower);
  MPI_Type_ub(type, &upper);
  MPI_Type_extent(type, &extent);
  SAY("from %ld to %ld, extent %ld", lower, upper, extent);
}

int main(void) {
  begin();
  int lengths[] = {1, 2, 1};
  MPI_Aint offsets[] = {-3, 8, 21}, first = 0, second = 0;
  MPI_Datatype lower_marker = MPI_Type_f2c(4), upper_marker = MPI_Type_f2c(3), marked, type;
  MPI_Type_struct(3, lengths, offsets, (MPI_Datatype[]){lower_marker, MPI_DOUBLE, upper_marker}, &marked);
  say_bounds(marked);
  MPI_Type_hvector(2, 3, 100, marked, &type);
  say_bounds(type);
  MPI_Type_hindexed(3, lengths, offsets, MPI_INT, &type);
  say_bounds(type);
  MPI_Address(&lengths[0], &first);
  MPI_Address(&lengths[2], &second);
  SAY("distance %ld", second - first);

  MPI_Errhandler handler, found;
  MPI_Errhandler_create(say_error, &handler);
  MPI_Errhandler_set(WORLD, handler);
  MPI_Errhandler_get(WORLD, &found);
  SAY("the same %d", found == handler);
  MPI_Comm_size(WORLD, NULL);
  return MPI_Finalize();
}
