/* Calls each collective in the form that `form` names, and completes it. */
#pragma once

#include <mpi.h>
/* It needs mpi.h first. */
#include <mpi-ext.h>

enum { blocking, nonblocking, persistent, forms };
static int form;
static MPI_Request form_request;

static inline int completed(int code) {
  if (code != MPI_SUCCESS) return code;
  if (form == persistent) MPI_Start(&form_request);
  code = MPI_Wait(&form_request, MPI_STATUS_IGNORE);
  if (form == persistent) MPI_Request_free(&form_request);
  return code;
}

#define IN_FORM(plain, immediate, init, ...)                                                \
  (form == blocking ? plain(__VA_ARGS__)                                                    \
                    : completed(form == nonblocking ? immediate(__VA_ARGS__, &form_request) \
                                                    : init(__VA_ARGS__, MPI_INFO_NULL, &form_request)))

#define Barrier(...) IN_FORM(MPI_Barrier, MPI_Ibarrier, MPIX_Barrier_init, __VA_ARGS__)
#define Bcast(...) IN_FORM(MPI_Bcast, MPI_Ibcast, MPIX_Bcast_init, __VA_ARGS__)
#define Gather(...) IN_FORM(MPI_Gather, MPI_Igather, MPIX_Gather_init, __VA_ARGS__)
#define Gatherv(...) IN_FORM(MPI_Gatherv, MPI_Igatherv, MPIX_Gatherv_init, __VA_ARGS__)
#define Scatter(...) IN_FORM(MPI_Scatter, MPI_Iscatter, MPIX_Scatter_init, __VA_ARGS__)
#define Scatterv(...) IN_FORM(MPI_Scatterv, MPI_Iscatterv, MPIX_Scatterv_init, __VA_ARGS__)
#define Allgather(...) IN_FORM(MPI_Allgather, MPI_Iallgather, MPIX_Allgather_init, __VA_ARGS__)
#define Allgatherv(...) IN_FORM(MPI_Allgatherv, MPI_Iallgatherv, MPIX_Allgatherv_init, __VA_ARGS__)
#define Alltoall(...) IN_FORM(MPI_Alltoall, MPI_Ialltoall, MPIX_Alltoall_init, __VA_ARGS__)
#define Alltoallv(...) IN_FORM(MPI_Alltoallv, MPI_Ialltoallv, MPIX_Alltoallv_init, __VA_ARGS__)
#define Alltoallw(...) IN_FORM(MPI_Alltoallw, MPI_Ialltoallw, MPIX_Alltoallw_init, __VA_ARGS__)
#define Reduce(...) IN_FORM(MPI_Reduce, MPI_Ireduce, MPIX_Reduce_init, __VA_ARGS__)
#define Allreduce(...) IN_FORM(MPI_Allreduce, MPI_Iallreduce, MPIX_Allreduce_init, __VA_ARGS__)
#define Reduce_scatter(...) \
  IN_FORM(MPI_Reduce_scatter, MPI_Ireduce_scatter, MPIX_Reduce_scatter_init, __VA_ARGS__)
#define Reduce_scatter_block(...) \
  IN_FORM(MPI_Reduce_scatter_block, MPI_Ireduce_scatter_block, MPIX_Reduce_scatter_block_init, __VA_ARGS__)
#define Scan(...) IN_FORM(MPI_Scan, MPI_Iscan, MPIX_Scan_init, __VA_ARGS__)
#define Exscan(...) IN_FORM(MPI_Exscan, MPI_Iexscan, MPIX_Exscan_init, __VA_ARGS__)
#define Neighbor_allgather(...) \
  IN_FORM(MPI_Neighbor_allgather, MPI_Ineighbor_allgather, MPIX_Neighbor_allgather_init, __VA_ARGS__)
#define Neighbor_allgatherv(...) \
  IN_FORM(MPI_Neighbor_allgatherv, MPI_Ineighbor_allgatherv, MPIX_Neighbor_allgatherv_init, __VA_ARGS__)
#define Neighbor_alltoall(...) \
  IN_FORM(MPI_Neighbor_alltoall, MPI_Ineighbor_alltoall, MPIX_Neighbor_alltoall_init, __VA_ARGS__)
#define Neighbor_alltoallv(...) \
  IN_FORM(MPI_Neighbor_alltoallv, MPI_Ineighbor_alltoallv, MPIX_Neighbor_alltoallv_init, __VA_ARGS__)
#define Neighbor_alltoallw(...) \
  IN_FORM(MPI_Neighbor_alltoallw, MPI_Ineighbor_alltoallw, MPIX_Neighbor_alltoallw_init, __VA_ARGS__)
