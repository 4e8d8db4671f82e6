! `use mpi` for flang.
module mpi
  use, intrinsic :: iso_c_binding, only: c_ptr
  use lapse_mpi_constants
  use lapse_mpi_sizeof
  implicit none
  private c_ptr
  include 'mpif-handles.h'
  include 'mpif-io-handles.h'
  include 'mpif-sentinels.h'

  external MPI_NULL_COPY_FN, MPI_NULL_DELETE_FN, MPI_DUP_FN
  external MPI_COMM_NULL_COPY_FN, MPI_COMM_NULL_DELETE_FN, MPI_COMM_DUP_FN
  external MPI_TYPE_NULL_COPY_FN, MPI_TYPE_NULL_DELETE_FN, MPI_TYPE_DUP_FN
  external MPI_WIN_NULL_COPY_FN, MPI_WIN_NULL_DELETE_FN, MPI_WIN_DUP_FN
  external MPI_CONVERSION_FN_NULL

  include 'interfaces.inc'
end module
