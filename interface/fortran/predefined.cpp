// Fortran's predefined callbacks, which Open MPI has in its C library.
#include "interface/mpi/handle.hpp"

// mpi.h has macros for the names in capitals, so the symbols are given as strings.
#define LAPSE_SPELLING(target, id, symbol) \
  LAPSE_EXPORT decltype(target) lapse_##id asm(symbol) __attribute__((alias(#target)));

#define LAPSE_SPELLINGS(target, lower, upper)             \
  LAPSE_SPELLING(target, lower##_upper, "MPI_" #upper)    \
  LAPSE_SPELLING(target, lower##_bare, "mpi_" #lower)     \
  LAPSE_SPELLING(target, lower##_one, "mpi_" #lower "_")  \
  LAPSE_SPELLING(target, lower##_two, "mpi_" #lower "__") \
  LAPSE_SPELLING(target, lower##_inner, "ompi_" #lower "_f")

#define LAPSE_CALLBACKS(lower, upper, duplicate)                          \
  LAPSE_SPELLINGS(copy_nothing, lower##null_copy_fn, upper##NULL_COPY_FN) \
  LAPSE_SPELLINGS(duplicate, lower##dup_fn, upper##DUP_FN)                \
  LAPSE_SPELLINGS(delete_nothing, lower##null_delete_fn, upper##NULL_DELETE_FN)

extern "C" {

void copy_nothing(void* /*object*/, void* /*keyval*/, void* /*extra_state*/, void* /*in*/, void* /*out*/,
                  int& flag, int& ierror) {
  flag = 0;
  ierror = MPI_SUCCESS;
}

void copy_int(void* /*object*/, void* /*keyval*/, void* /*extra_state*/, const int& in, int& out, int& flag,
              int& ierror) {
  out = in;
  flag = 1;
  ierror = MPI_SUCCESS;
}

void copy_aint(void* /*object*/, void* /*keyval*/, void* /*extra_state*/, const MPI_Aint& in, MPI_Aint& out,
               int& flag, int& ierror) {
  out = in;
  flag = 1;
  ierror = MPI_SUCCESS;
}

void delete_nothing(void* /*object*/, void* /*keyval*/, void* /*value*/, void* /*extra_state*/, int& ierror) {
  ierror = MPI_SUCCESS;
}

// Only its address matters: it stands for C's null pointer.
void convert_nothing() {}
}

LAPSE_CALLBACKS(, , copy_int)
LAPSE_CALLBACKS(comm_, COMM_, copy_aint)
LAPSE_CALLBACKS(type_, TYPE_, copy_aint)
LAPSE_CALLBACKS(win_, WIN_, copy_aint)
LAPSE_SPELLINGS(convert_nothing, conversion_fn_null, CONVERSION_FN_NULL)
