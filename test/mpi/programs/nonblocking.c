/* Many nonblocking collectives at once, among blocking ones, with all that may be freed meanwhile. */
#include "common.h"
#include "forms.h"

enum { many = 24, length = 20000 };

static void complete(int count, MPI_Request* requests, int way) {
  int index = 0, flag = 0, indices[many];
  if (way == 0) MPI_Waitall(count, requests, MPI_STATUSES_IGNORE);
  while (way == 1 && index != MPI_UNDEFINED) MPI_Waitany(count, requests, &index, MPI_STATUS_IGNORE);
  while (way == 2 && !flag) MPI_Testall(count, requests, &flag, MPI_STATUSES_IGNORE);
  while (way == 3 && index != MPI_UNDEFINED)
    MPI_Testsome(count, requests, &index, indices, MPI_STATUSES_IGNORE);
  while (way == 4 && count > 0) MPI_Wait(&requests[--count], MPI_STATUS_IGNORE);
}

/* Each rank completes them in another way. */
static void crowd(int round) {
  static int in[length], out[many][length];
  MPI_Request requests[many];
  for (int i = 0; i < length; ++i) in[i] = rank * i + round;
  for (int i = 0; i < many; ++i) {
    const int count = random_in(0, 3) ? random_in(0, 40) : length / size, root = random_in(0, size - 1);
    const int which = random_in(0, 5);
    memcpy(out[i], in, sizeof in);
    if (which == 0) MPI_Ibcast(out[i], count, MPI_INT, root, WORLD, &requests[i]);
    if (which == 1) MPI_Iallreduce(in, out[i], count * size, MPI_INT, MPI_SUM, WORLD, &requests[i]);
    if (which == 2) MPI_Ialltoall(in, count, MPI_INT, out[i], count, MPI_INT, WORLD, &requests[i]);
    if (which == 3) MPI_Ireduce(in, out[i], count, MPI_INT, MPI_MAX, root, WORLD, &requests[i]);
    if (which == 4) MPI_Iscan(in, out[i], count, MPI_INT, MPI_SUM, WORLD, &requests[i]);
    if (which == 5) MPI_Ibarrier(WORLD, &requests[i]);
    if (i % 5 == 0) MPI_Allreduce(MPI_IN_PLACE, &round, 1, MPI_INT, MPI_MIN, WORLD);
  }
  complete(many, requests, (rank + round) % 5);
  SAY("crowd %d: %x", round, hash_of(out, sizeof out));
}

static void add_pairs(void* left, void* right, int* count, MPI_Datatype* type) {
  int bytes = 0;
  MPI_Type_size(*type, &bytes);
  for (int i = 0; i < *count * bytes / (int)sizeof(int); ++i) ((int*)right)[i] += ((int*)left)[i];
}

/* Open MPI crashes if the communicator goes too. */
static void free_early(int communicator_too) {
  int in[] = {rank, 1, 2, -rank}, sums[4] = {0}, all[32] = {0}, counts[16], places[16];
  MPI_Comm comm;
  MPI_Datatype pair;
  MPI_Op op;
  MPI_Request requests[2];
  MPI_Comm_dup(WORLD, &comm);
  MPI_Type_contiguous(2, MPI_INT, &pair);
  MPI_Type_commit(&pair);
  MPI_Op_create(add_pairs, 1, &op);
  for (int other = 0; other < size; ++other) {
    counts[other] = 1;
    places[other] = size - 1 - other;
  }
  MPI_Iallreduce(in, sums, 2, pair, op, comm, &requests[0]);
  MPI_Iallgatherv(in, 1, pair, all, counts, places, pair, comm, &requests[1]);
  if (communicator_too) MPI_Comm_free(&comm);
  MPI_Op_free(&op);
  MPI_Type_free(&pair);
  MPI_Type_vector(3, 1, 2, MPI_CHAR, &pair); /* likely to take the freed memory */
  MPI_Waitall(2, requests, MPI_STATUSES_IGNORE);
  SAY("freed: %d %d %x", sums[0], sums[3], hash_of(all, sizeof all));
  MPI_Type_free(&pair);
  if (!communicator_too) MPI_Comm_free(&comm);
}

/* A rank that waits for a message must keep its collective going, or the sender never gets to send. */
static void progress_inside_receive(void) {
  MPI_Request request;
  int sum = 0, token = 0;
  MPI_Iallreduce(&rank, &sum, 1, MPI_INT, MPI_SUM, WORLD, &request);
  if (rank + 1 < size) MPI_Recv(&token, 1, MPI_INT, rank + 1, 0, WORLD, MPI_STATUS_IGNORE);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  token += sum;
  if (rank > 0) MPI_Send(&token, 1, MPI_INT, rank - 1, 0, WORLD);
  SAY("token %d", token);
}

/* The sparse exchange that ends with a nonblocking barrier. */
static void consensus(void) {
  MPI_Request send, barrier = MPI_REQUEST_NULL;
  int total = 0;
  MPI_Issend(&rank, 1, MPI_INT, rank * rank % size, 1, WORLD, &send);
  for (int done = 0, sent = 0; !done;) {
    int found = 0, value = 0;
    MPI_Iprobe(MPI_ANY_SOURCE, 1, WORLD, &found, MPI_STATUS_IGNORE);
    if (found) MPI_Recv(&value, 1, MPI_INT, MPI_ANY_SOURCE, 1, WORLD, MPI_STATUS_IGNORE);
    total += found * (value + 100);
    MPI_Test(sent ? &barrier : &send, sent ? &done : &found, MPI_STATUS_IGNORE);
    if (!sent && found) MPI_Ibarrier(WORLD, &barrier);
    sent = sent || found;
  }
  SAY("consensus %d", total);
}

static void restart(void) {
  MPI_Request requests[2];
  int value = 0, sum = 0, latest = 0;
  MPIX_Allreduce_init(&value, &sum, 1, MPI_INT, MPI_SUM, WORLD, MPI_INFO_NULL, &requests[0]);
  MPIX_Bcast_init(&latest, 1, MPI_INT, size - 1, WORLD, MPI_INFO_NULL, &requests[1]);
  for (int turn = 0; turn < 3; ++turn) {
    latest = value = rank + sum;
    MPI_Startall(2, requests);
    complete(2, requests, turn);
    SAY("restarted: %d %d", sum, latest);
  }
  for (int i = 0; i < 2; ++i) MPI_Request_free(&requests[i]);
}

static void scans(void) {
  for (form = blocking; form < forms; ++form) {
    int value = rank + form + 1, with = 0, without = 0;
    Scan(&value, &with, 1, MPI_INT, MPI_PROD, WORLD);
    Exscan(&value, &without, 1, MPI_INT, MPI_PROD, WORLD);
    SAY("scans: %d %d", with, rank > 0 ? without : 1);
  }
}

/* Duplicates are made at once from different parents, and each must get its own messages. */
static void duplicates(void) {
  MPI_Comm parents[2], made[5];
  MPI_Request requests[5];
  int keyval = 0, found = 0, numbers[5];
  void* value = NULL;
  for (int i = 0; i < 2; ++i) MPI_Comm_dup(WORLD, &parents[i]);
  MPI_Comm_create_keyval(MPI_COMM_DUP_FN, MPI_COMM_NULL_DELETE_FN, &keyval, NULL);
  MPI_Comm_set_attr(parents[0], keyval, &keyval);
  for (int i = 0; i < 4; ++i) MPI_Comm_idup(parents[i % 2], &made[i], &requests[i]);
  MPI_Comm_dup(WORLD, &made[4]);
  MPI_Waitall(4, requests, MPI_STATUSES_IGNORE);
  MPI_Comm_get_attr(made[2], keyval, &value, &found);
  SAY("attribute copied: %d", found && value == &keyval);
  for (int i = 0; i < 5; ++i) {
    numbers[i] = i;
    MPI_Isend(&numbers[i], 1, MPI_INT, next_rank(), 0, made[i], &requests[i]);
  }
  for (int i = 4; i >= 0; --i) {
    MPI_Recv(&found, 1, MPI_INT, previous_rank(), 0, made[i], MPI_STATUS_IGNORE);
    MPI_Allreduce(MPI_IN_PLACE, &found, 1, MPI_INT, MPI_SUM, made[i]);
    SAY("duplicate %d got %d", i, found);
  }
  MPI_Waitall(5, requests, MPI_STATUSES_IGNORE);
  for (int i = 0; i < 5; ++i) MPI_Comm_free(&made[i]);
}

int main(int argc, char** argv) {
  begin();
  for (int round = 0; round < 3; ++round) crowd(round);
  free_early(argc > 1 && strcmp(argv[1], "free") == 0);
  progress_inside_receive();
  consensus();
  restart();
  scans();
  duplicates();
  MPI_Finalize();
  return 0;
}
