/* The C half of legacy.f. */
#include <mpi.h>

void read_in_c_(const MPI_Fint* comm, const MPI_Fint* keyval, MPI_Fint* value) {
  int* pointer;
  int flag;
  MPI_Comm_get_attr(MPI_Comm_f2c(*comm), *keyval, &pointer, &flag);
  *value = *pointer;
}

void set_in_c_(const MPI_Fint* comm, MPI_Fint* keyval) {
  MPI_Comm_create_keyval(MPI_COMM_DUP_FN, MPI_COMM_NULL_DELETE_FN, keyval, NULL);
  MPI_Comm_set_attr(MPI_Comm_f2c(*comm), *keyval, (void*)0x500000009);
}

void receive_in_c_(void* buffer, const MPI_Fint* source, const MPI_Fint* comm, MPI_Fint* request) {
  MPI_Request started;
  MPI_Irecv(buffer, 1, MPI_INTEGER, *source, MPI_ANY_TAG, MPI_Comm_f2c(*comm), &started);
  *request = MPI_Request_c2f(started);
}

void tag_in_c_(const MPI_Fint* status, MPI_Fint* tag) {
  MPI_Status converted;
  if (status == MPI_F_STATUS_IGNORE) {
    *tag = -10;
  } else if (status == MPI_F_STATUSES_IGNORE) {
    *tag = -20;
  } else {
    MPI_Status_f2c(status, &converted);
    *tag = converted.MPI_TAG;
  }
}

void fail_in_c_(const MPI_Fint* comm) { MPI_Send(NULL, 0, MPI_INT, 0, -5, MPI_Comm_f2c(*comm)); }
