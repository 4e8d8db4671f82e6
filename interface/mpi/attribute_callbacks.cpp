// The predefined callbacks of attributes, under the names that mpi.h gives them.
#include "interface/mpi/handle.hpp"

#define LAPSE_CALLBACKS(prefix, Object)                                         \
  int prefix##NULL_DELETE_FN(Object, int, void*, void*) { return MPI_SUCCESS; } \
  int prefix##NULL_COPY_FN(Object, int, void*, void*, void*, int* flag) {       \
    *flag = 0;                                                                  \
    return MPI_SUCCESS;                                                         \
  }                                                                             \
  int prefix##DUP_FN(Object, int, void*, void* in, void* out, int* flag) {      \
    *static_cast<void**>(out) = in;                                             \
    *flag = 1;                                                                  \
    return MPI_SUCCESS;                                                         \
  }

LAPSE_CALLBACKS(OMPI_C_MPI_, MPI_Comm)
LAPSE_CALLBACKS(OMPI_C_MPI_COMM_, MPI_Comm)
LAPSE_CALLBACKS(OMPI_C_MPI_TYPE_, MPI_Datatype)
LAPSE_CALLBACKS(OMPI_C_MPI_WIN_, MPI_Win)
