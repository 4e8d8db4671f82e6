! What the modules mpi and mpi_f08 have in common.
module lapse_mpi_constants
  implicit none
  include 'mpif-config.h'
  include 'mpif-constants.h'
  include 'mpif-io-constants.h'
  double precision, external :: MPI_Wtime, MPI_Wtick, PMPI_Wtime, PMPI_Wtick
end module

include 'sizeof.inc'
