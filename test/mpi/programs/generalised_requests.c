/* Generalised requests, alone and among messages. */
#include "common.h"

typedef struct {
  int tag, query_result, cancelled;
} Job;

static int query(void* state, MPI_Status* status) {
  const Job* job = state;
  status->MPI_SOURCE = 7;
  status->MPI_TAG = job->tag;
  MPI_Status_set_elements(status, MPI_INT, 3);
  MPI_Status_set_cancelled(status, job->cancelled);
  return job->query_result;
}

static int release(void* state) {
  SAY("freeing job %d", ((Job*)state)->tag);
  return MPI_SUCCESS;
}

static int cancel(void* state, int complete) {
  SAY("cancelling, complete %d", complete);
  ((Job*)state)->cancelled = !complete;
  return MPI_SUCCESS;
}

static MPI_Request started(Job* job) {
  MPI_Request request;
  MPI_Grequest_start(query, release, cancel, job, &request);
  return request;
}

static void alone(void) {
  Job job = {1, MPI_SUCCESS, 0};
  MPI_Status status;
  int flag = -1;
  MPI_Request request = started(&job);
  MPI_Test(&request, &flag, &status);
  SAY("before: %d", flag);
  MPI_Cancel(&request);
  MPI_Grequest_complete(request);
  MPI_Request_get_status(request, &flag, &status);
  say_status("peeked", &status);
  MPI_Wait(&request, &status);
  say_status("waited", &status);
  SAY("null: %d", request == MPI_REQUEST_NULL);

  job.tag = 2;
  request = started(&job);
  MPI_Grequest_complete(request);
  MPI_Request_free(&request);

  job = (Job){3, MPI_ERR_OTHER, 0};
  MPI_Comm_set_errhandler(WORLD, MPI_ERRORS_RETURN);
  request = started(&job);
  MPI_Grequest_complete(request);
  SAY("a failed query: %d", class_of(MPI_Wait(&request, &status)));
}

static void among_messages(void) {
  Job job = {4, MPI_SUCCESS, 0};
  MPI_Status statuses[2];
  MPI_Request requests[2] = {started(&job)};
  int got = -1, index = -1, flag = -1;
  MPI_Irecv(&got, 1, MPI_INT, previous_rank(), 0, WORLD, &requests[1]);
  MPI_Send(&rank, 1, MPI_INT, next_rank(), 0, WORLD);
  MPI_Waitany(2, requests, &index, statuses);
  MPI_Testall(2, requests, &flag, statuses);
  SAY("first %d with %d, all %d", index, got, flag);
  MPI_Irecv(&got, 1, MPI_INT, MPI_ANY_SOURCE, 1, WORLD, &requests[1]);
  MPI_Send(&rank, 1, MPI_INT, next_rank(), 1, WORLD);
  MPI_Grequest_complete(requests[0]);
  MPI_Waitall(2, requests, statuses);
  say_status("job", &statuses[0]);
  say_status("message", &statuses[1]);
}

int main(void) {
  begin();
  alone();
  among_messages();
  return MPI_Finalize();
}
