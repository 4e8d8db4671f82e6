/* Inter-communicators: making them, messages, and every collective in every form. For 7 ranks. */
#include "common.h"
#include "forms.h"

enum { room = 256 };
static int in[room], out[room];

static void refill(void) {
  for (int i = 0; i < room; ++i) {
    in[i] = 1000 * rank + random_in(0, 999);
    out[i] = -1;
  }
}

static void say_output(const char* what) {
  SAY("%s in form %d: %d %d %x", what, form, out[0], out[1], hash_of(out, sizeof out));
  refill();
}

static void say_inter(const char* what, MPI_Comm comm) {
  if (comm == MPI_COMM_NULL) {
    SAY("%s: null", what);
    return;
  }
  MPI_Group local, remote;
  int flag = 0, own = 0, count = 0, remote_count = 0;
  MPI_Comm_test_inter(comm, &flag);
  MPI_Comm_rank(comm, &own);
  MPI_Comm_size(comm, &count);
  MPI_Comm_remote_size(comm, &remote_count);
  SAY("%s: inter %d, rank %d of %d, facing %d", what, flag, own, count, remote_count);
  MPI_Comm_group(comm, &local);
  MPI_Comm_remote_group(comm, &remote);
  say_group(what, local);
  say_group(what, remote);
  MPI_Group_free(&local);
  MPI_Group_free(&remote);

  MPI_Request sends[8];
  for (int other = 0; other < remote_count; ++other)
    MPI_Issend(&rank, 1, MPI_INT, other, own, comm, &sends[other]);
  for (int other = 0; other < remote_count; ++other) {
    MPI_Status status;
    int token = -1;
    MPI_Probe(other, MPI_ANY_TAG, comm, &status);
    MPI_Recv(&token, 1, MPI_INT, MPI_ANY_SOURCE, status.MPI_TAG, comm, &status);
    SAY("%s: got %d from %d", what, token, status.MPI_SOURCE);
  }
  MPI_Waitall(remote_count, sends, MPI_STATUSES_IGNORE);
}

/* Associative, but not commutative: the left operand's high half and the right one's low half. */
static void splice(void* left, void* right, int* count, MPI_Datatype* type) {
  (void)type;
  for (int i = 0; i < *count; ++i) ((int*)right)[i] = (((int*)left)[i] & ~255) | (((int*)right)[i] & 255);
}

static void rooted(MPI_Comm comm, int root, int own, int peers, MPI_Datatype gapped, MPI_Op op) {
  int counts[8], places[8];
  for (int other = 0; other < peers; ++other) {
    counts[other] = (other + 1) % 3;
    places[other] = 4 * (peers - other);
  }
  const int idle = root == MPI_PROC_NULL;
  Bcast(idle ? NULL : root == MPI_ROOT ? in : out, 5, root == MPI_ROOT ? MPI_INT : gapped, root, comm);
  say_output("bcast");
  Gather(root >= 0 ? in : NULL, 3, MPI_INT, root == MPI_ROOT ? out : NULL, 3, gapped, root, comm);
  say_output("gather");
  Scatter(in, 3, gapped, out, 3, MPI_INT, root, comm);
  say_output("scatter");
  Gatherv(in, (own + 1) % 3, MPI_INT, out, counts, places, gapped, root, comm);
  say_output("gatherv");
  Scatterv(in, counts, places, MPI_INT, out, (own + 1) % 3, gapped, root, comm);
  say_output("scatterv");
  Reduce(in, out, 9, MPI_INT, op, root, comm);
  say_output("reduce");
}

/* The groups send blocks of different lengths. */
static void everywhere(MPI_Comm comm, int side, int own, int count, int peers, MPI_Datatype gapped,
                       MPI_Op op) {
  int sent[8], received[8], shares[8], places[8], offsets[8];
  MPI_Datatype types[8];
  Allgather(in, 2 + side, MPI_INT, out, 3 - side, gapped, comm);
  say_output("allgather");
  Alltoall(in, 2 + side, gapped, out, 3 - side, MPI_INT, comm);
  say_output("alltoall");
  for (int other = 0; other < peers; ++other) {
    sent[other] = (own + 2 * other) % 4;
    received[other] = (other + 2 * own) % 4;
    shares[other] = other % 3 + 1;
    places[other] = 4 * (peers - other);
    offsets[other] = 32 * other;
    types[other] = other % 2 ? gapped : MPI_INT;
  }
  Allgatherv(in, own % 3 + 1, MPI_INT, out, shares, places, gapped, comm);
  say_output("allgatherv");
  Alltoallv(in, sent, places, MPI_INT, out, received, places, gapped, comm);
  say_output("alltoallv");
  Alltoallw(in, sent, offsets, types, out, received, offsets, types, comm);
  say_output("alltoallw");
  Allreduce(in, out, 11, MPI_INT, op, comm);
  say_output("allreduce");
  Reduce_scatter_block(in, out, peers, MPI_INT, MPI_SUM, comm);
  say_output("reduce_scatter_block");
  for (int other = 0; other < count; ++other)
    shares[other] = other == 0 ? 20 - count * (count - 1) / 2 : other;
  Reduce_scatter(in, out, shares, MPI_INT, MPI_SUM, comm);
  say_output("reduce_scatter");
  Barrier(comm);
}

static void collectives(MPI_Comm comm, int side) {
  MPI_Datatype gapped;
  MPI_Op own_op;
  int own = 0, count = 0, peers = 0;
  MPI_Type_create_resized(MPI_INT, 0, 8, &gapped);
  MPI_Type_commit(&gapped);
  MPI_Op_create(splice, 0, &own_op);
  MPI_Comm_rank(comm, &own);
  MPI_Comm_size(comm, &count);
  MPI_Comm_remote_size(comm, &peers);
  refill();
  for (form = 0; form < forms; ++form) {
    for (int turn = 0; turn < 2; ++turn) {
      const int root = turn != side ? peers - 1 : own == count - 1 ? MPI_ROOT : MPI_PROC_NULL;
      rooted(comm, root, own, peers, gapped, turn ? own_op : MPI_SUM);
      everywhere(comm, side, own, count, peers, gapped, turn ? own_op : MPI_MAX);
    }
  }
  form = blocking;
  MPI_Allgather(in, 2 * side, MPI_INT, out, 2 - 2 * side, MPI_INT, comm);
  say_output("one way");
  MPI_Op_free(&own_op);
  MPI_Type_free(&gapped);
}

static void derive(MPI_Comm inter, MPI_Comm local, int side) {
  MPI_Comm made[5];
  MPI_Group group, part;
  MPI_Request request;
  MPI_Comm_dup(inter, &made[0]);
  MPI_Comm_idup(inter, &made[1], &request);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  MPI_Comm_split(inter, 0, -rank, &made[2]);
  MPI_Comm_split(inter, rank == 5 ? MPI_UNDEFINED : rank == 6 ? 9 : rank / 3, 0, &made[3]);
  MPI_Comm_group(inter, &group);
  /* Open MPI crashes if these are out of order. */
  MPI_Group_incl(group, 1 + side, (int[]){1, 3}, &part);
  MPI_Comm_create(inter, part, &made[4]);
  for (int i = 0; i < LENGTH(made); ++i) {
    int result = -1;
    say_inter("derived", made[i]);
    if (made[i] == MPI_COMM_NULL) continue;
    MPI_Comm_compare(inter, made[i], &result);
    SAY("derived %d compares as %d", i, result);
    MPI_Comm_free(&made[i]);
  }
  int itself = -1, with_local = -1;
  MPI_Comm_compare(inter, inter, &itself);
  MPI_Comm_compare(local, inter, &with_local);
  SAY("compares as %d and %d", itself, with_local);
  for (int highs = 0; highs < 4; ++highs) {
    MPI_Intercomm_merge(inter, (highs >> side & 1) * 5, &made[0]);
    say_communicator("merged", made[0]);
    MPI_Comm_free(&made[0]);
  }
  MPI_Group_free(&group);
  MPI_Group_free(&part);
}

#define TRY(call) SAY("%d from %s", class_of(call), #call)

static void mistakes(MPI_Comm inter, MPI_Comm local) {
  MPI_Comm made;
  MPI_Group group;
  int peers = -1;
  const int one = 1;
  MPI_Comm_set_errhandler(inter, MPI_ERRORS_RETURN);
  MPI_Comm_set_errhandler(local, MPI_ERRORS_RETURN);
  MPI_Comm_set_errhandler(WORLD, MPI_ERRORS_RETURN);
  TRY(MPI_Comm_remote_size(local, &peers));
  SAY("an intra-communicator faces %d", peers);
  MPI_Comm_remote_size(inter, &peers);
  TRY(MPI_Send(in, 1, MPI_INT, peers, 0, inter));
  TRY(MPI_Bcast(in, 1, MPI_INT, peers, inter));
  TRY(MPI_Bcast(in, 1, MPI_INT, MPI_ROOT, local));
  TRY(MPI_Scan(in, out, 1, MPI_INT, MPI_SUM, inter));
  TRY(MPI_Allgather(MPI_IN_PLACE, 1, MPI_INT, out, 1, MPI_INT, inter));
  TRY(MPI_Alltoall(MPI_IN_PLACE, 1, MPI_INT, out, 1, MPI_INT, inter));
  TRY(MPI_Cart_create(inter, 1, &one, &one, 0, &made));
  TRY(MPI_Comm_remote_group(local, &group));
  TRY(MPI_Intercomm_merge(local, 0, &made));
  TRY(MPI_Intercomm_create(inter, 0, WORLD, 0, 0, &made));
  TRY(MPI_Intercomm_create(local, 9, WORLD, 0, 0, &made));
}

int main(void) {
  begin();
  /* Ranks 3 and 1 face 6, 5, 4, 2 and 0. */
  const int side = rank != 1 && rank != 3;
  MPI_Comm local, inter, extra;
  MPI_Comm_split(WORLD, side, -rank, &local);
  /* The groups have made different numbers of communicators. */
  if (side) MPI_Comm_dup(local, &extra);
  const int leads = rank == 1 || rank == 5;
  MPI_Intercomm_create(local, 1, leads ? WORLD : MPI_COMM_NULL, side ? 1 : 5, 77, &inter);
  say_inter("made", inter);
  collectives(inter, side);
  derive(inter, local, side);
  mistakes(inter, local);
  MPI_Comm_free(&inter);
  if (rank < 2) {
    MPI_Intercomm_create(MPI_COMM_SELF, 0, WORLD, 1 - rank, 0, &inter);
    collectives(inter, rank);
    MPI_Comm_free(&inter);
  }
  MPI_Finalize();
  return 0;
}
