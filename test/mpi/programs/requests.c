/* Every way to complete a request, or not to. */
#include "common.h"

enum { many = 40 };

static int values[many];

/* Every third request is null. */
static void post(MPI_Request* requests) {
  for (int i = 0; i < many; ++i) {
    values[i] = -1;
    requests[i] = MPI_REQUEST_NULL;
    if (i % 3)
      MPI_Irecv(&values[i], 1, MPI_INT, i % 2 ? MPI_ANY_SOURCE : previous_rank(), i, WORLD, &requests[i]);
  }
  for (int i = many - 1; i >= 0; --i) {
    const int value = rank * 100 + i;
    if (i % 3) MPI_Send(&value, 1, MPI_INT, next_rank(), i, WORLD);
  }
}

/* Returns how many completed, or MPI_UNDEFINED when none is left. */
static int complete(int way, MPI_Request* requests, int* places, MPI_Status* statuses) {
  int count = 0, flag = 1;
  if (way == 0) MPI_Waitany(many, requests, places, statuses);
  if (way == 1) MPI_Testany(many, requests, places, &flag, statuses);
  if (way <= 1) return !flag ? 0 : places[0] == MPI_UNDEFINED ? MPI_UNDEFINED : 1;
  if (way == 2) MPI_Waitsome(many, requests, &count, places, statuses);
  if (way == 3) MPI_Testsome(many, requests, &count, places, statuses);
  return count;
}

static void in_any_order(int way) {
  MPI_Request requests[many];
  MPI_Status statuses[many];
  int places[many], count = 0, total = 0, consistent = 1;
  post(requests);
  while ((count = complete(way, requests, places, statuses)) != MPI_UNDEFINED) {
    for (int i = 0; i < count; ++i, ++total) {
      consistent &= statuses[i].MPI_TAG == places[i] && requests[places[i]] == MPI_REQUEST_NULL;
    }
  }
  SAY("way %d: %d completed, consistent %d, data %x", way, total, consistent, hash_of(values, sizeof values));
  if (way <= 1) say_status("none left", statuses);
}

static void all_at_once(int testing) {
  MPI_Request requests[many];
  MPI_Status statuses[many];
  post(requests);
  if (!testing) MPI_Waitall(many, requests, statuses);
  for (int flag = !testing; !flag;) MPI_Testall(many, requests, &flag, statuses);
  for (int i = 0; i < 4; ++i) say_status("all", &statuses[i]);
  SAY("data %x", hash_of(values, sizeof values));
}

static void cancelled(void) {
  MPI_Request request;
  MPI_Status status;
  int flag = -1, value = 0;
  MPI_Recv_init(&value, 1, MPI_INT, previous_rank(), 77, WORLD, &request);
  MPI_Wait(&request, &status);
  say_status("inactive", &status);
  MPI_Start(&request);
  MPI_Request_get_status(request, &flag, &status);
  SAY("complete before any send: %d", flag);
  MPI_Cancel(&request);
  MPI_Wait(&request, &status);
  MPI_Test_cancelled(&status, &flag);
  SAY("cancelled: %d", flag);

  MPI_Start(&request);
  MPI_Barrier(WORLD);
  MPI_Ssend(&rank, 1, MPI_INT, next_rank(), 77, WORLD);
  for (flag = 0; !flag;) MPI_Request_get_status(request, &flag, &status);
  say_status("seen", &status);
  SAY("value %d", value);
  MPI_Cancel(&request);
  MPI_Wait(&request, &status);
  say_status("too late to cancel", &status);
  MPI_Request_free(&request);
}

/* The request, its datatype and its communicator are all freed while the message is under way. */
static void freed(void) {
  enum { count = 50000 };
  int *out = calloc(2 * (size_t)count, sizeof(int)), *in = calloc(2 * (size_t)count, sizeof(int));
  MPI_Request send, receive;
  MPI_Datatype every_other;
  MPI_Comm comm;
  MPI_Status status;
  for (int i = 0; i < 2 * count; ++i) out[i] = rank + i;
  MPI_Comm_dup(WORLD, &comm);
  MPI_Type_vector(count, 1, 2, MPI_INT, &every_other);
  MPI_Type_commit(&every_other);
  MPI_Irecv(in + 1, 1, every_other, previous_rank(), 0, comm, &receive);
  MPI_Isend(out, 1, every_other, next_rank(), 0, comm, &send);
  send = MPI_Request_f2c(MPI_Request_c2f(send));
  MPI_Request_free(&send);
  MPI_Type_free(&every_other);
  MPI_Comm_free(&comm);
  MPI_Wait(&receive, &status);
  say_status("freed", &status);
  SAY("null %d, data %x", send == MPI_REQUEST_NULL, hash_of(in, 2 * sizeof(int) * count));
  MPI_Barrier(WORLD);
  free(out);
  free(in);
}

static void truncated(void) {
  const int out[4] = {1, 2, 3, 4};
  int in[4] = {0};
  MPI_Request requests[2];
  MPI_Status statuses[2];
  MPI_Comm comm;
  MPI_Comm_dup(WORLD, &comm);
  MPI_Comm_set_errhandler(comm, MPI_ERRORS_RETURN);
  for (int tag = 0; tag < 4; ++tag) MPI_Send(out, 4, MPI_INT, next_rank(), tag, comm);
  int code = MPI_Recv(in, 2, MPI_INT, previous_rank(), 0, comm, statuses);
  SAY("receive: class %d, data %d %d %d", class_of(code), in[0], in[1], in[2]);
  say_status("truncated", statuses);
  MPI_Irecv(in, 1, MPI_INT, previous_rank(), 1, comm, requests);
  code = MPI_Wait(requests, statuses);
  SAY("wait: class %d, null %d", class_of(code), requests[0] == MPI_REQUEST_NULL);
  MPI_Irecv(values, 4, MPI_INT, previous_rank(), 2, comm, &requests[0]);
  MPI_Irecv(in, 3, MPI_INT, previous_rank(), 3, comm, &requests[1]);
  code = MPI_Waitall(2, requests, statuses);
  SAY("waitall: class %d, errors %d %d", class_of(code), statuses[0].MPI_ERROR, statuses[1].MPI_ERROR);
  MPI_Comm_free(&comm);
}

static void made_up(void) {
  MPI_Status status = {.MPI_SOURCE = 3, .MPI_TAG = 4}, copy;
  MPI_Fint fortran[sizeof status / sizeof(MPI_Fint)];
  MPI_Status_set_elements(&status, MPI_DOUBLE, 5);
  MPI_Status_set_cancelled(&status, 1);
  MPI_Status_c2f(&status, fortran);
  MPI_Status_f2c(fortran, &copy);
  say_status("made up", &copy);
  MPI_Status_set_elements_x(&status, MPI_INT, 1LL << 32);
  say_status("beyond an int", &status);
  MPI_Count elements = 0;
  MPI_Get_elements_x(&status, MPI_INT, &elements);
  SAY("%lld elements", elements);
}

int main(void) {
  begin();
  for (int way = 0; way < 4; ++way) in_any_order(way);
  all_at_once(0);
  all_at_once(1);
  cancelled();
  freed();
  truncated();
  made_up();
  return MPI_Finalize();
}
