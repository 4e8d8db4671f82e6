/* Sends in every mode and of both protocols, probes, and messages to nobody. */
#include "common.h"

enum { large = 100000 };

typedef int Blocking(const void*, int, MPI_Datatype, int, int, MPI_Comm);
typedef int Starting(const void*, int, MPI_Datatype, int, int, MPI_Comm, MPI_Request*);

static int *out, *in;

static void fill(int count, int seed) {
  for (int i = 0; i < count; ++i) out[i] = rank * 1000 + seed + i;
  memset(in, 0, large * sizeof(int));
}

static void say_received(const char* what, const MPI_Status* status) {
  say_status(what, status);
  SAY("data %x", hash_of(in, large * sizeof(int)));
}

static void modes(int count) {
  Blocking* blocking[] = {MPI_Send, MPI_Ssend, MPI_Bsend, MPI_Rsend};
  Starting* immediate[] = {MPI_Isend, MPI_Issend, MPI_Ibsend, MPI_Irsend};
  Starting* persistent[] = {MPI_Send_init, MPI_Ssend_init, MPI_Bsend_init, MPI_Rsend_init};
  for (int mode = 0; mode < 4; ++mode) {
    MPI_Request receive, send;
    MPI_Status status;
    MPI_Recv_init(in, large, MPI_INT, previous_rank(), MPI_ANY_TAG, WORLD, &receive);
    /* Open MPI garbles a large buffered send that is started again. */
    const int forms = persistent[mode] == MPI_Bsend_init && count > large / 2 ? 3 : 4;
    for (int form = 0; form < forms; ++form) {
      fill(count, mode * 4 + form);
      MPI_Start(&receive);
      MPI_Barrier(WORLD);
      if (form == 0) blocking[mode](out, count, MPI_INT, next_rank(), mode, WORLD);
      if (form == 1) immediate[mode](out, count, MPI_INT, next_rank(), mode, WORLD, &send);
      if (form == 2) persistent[mode](out, count, MPI_INT, next_rank(), mode, WORLD, &send);
      if (form >= 2) MPI_Startall(1, &send);
      if (form >= 1) MPI_Wait(&send, MPI_STATUS_IGNORE);
      MPI_Wait(&receive, &status);
      say_received("mode", &status);
    }
    MPI_Request_free(&send);
    MPI_Request_free(&receive);
  }
}

/* Every rank sends before any receives, which only a buffered send survives. */
static void buffered(void) {
  MPI_Status status;
  for (int round = 0; round < 8; ++round) {
    fill(large, round);
    MPI_Bsend(out, large, MPI_INT, next_rank(), round, WORLD);
    fill(large, -1);
    MPI_Recv(in, large, MPI_INT, MPI_ANY_SOURCE, round, WORLD, &status);
    say_received("buffered", &status);
    MPI_Barrier(WORLD);
  }
}

static void exchanges(int count) {
  MPI_Status status;
  fill(count, 5);
  MPI_Sendrecv(out, count, MPI_INT, next_rank(), 1, in, large, MPI_INT, previous_rank(), 1, WORLD, &status);
  say_received("sendrecv", &status);
  MPI_Sendrecv_replace(in, count, MPI_INT, previous_rank(), 2, next_rank(), 2, WORLD, &status);
  say_received("replace", &status);
  MPI_Sendrecv(out, count / 2, MPI_INT, 0, 3, in, large, MPI_INT, 0, 3, MPI_COMM_SELF, &status);
  say_received("self", &status);
}

static void probes(int count) {
  MPI_Request sends[3], receive;
  MPI_Message first, second;
  MPI_Status status;
  int flag = 0;
  fill(count + 2, 7);
  for (int i = 0; i < 3; ++i) MPI_Isend(out, count + i, MPI_INT, next_rank(), 9, WORLD, &sends[i]);
  MPI_Probe(MPI_ANY_SOURCE, MPI_ANY_TAG, WORLD, &status);
  say_status("probe", &status);
  MPI_Iprobe(previous_rank(), 8, WORLD, &flag, &status);
  SAY("another tag: %d", flag);
  MPI_Mprobe(MPI_ANY_SOURCE, 9, WORLD, &first, &status);
  say_status("mprobe", &status);
  for (flag = 0; !flag;) MPI_Improbe(previous_rank(), MPI_ANY_TAG, WORLD, &flag, &second, &status);
  say_status("improbe", &status);
  for (flag = 0; !flag;) MPI_Iprobe(previous_rank(), 9, WORLD, &flag, &status);
  MPI_Recv(in, large, MPI_INT, previous_rank(), 9, WORLD, &status);
  say_received("after the matched ones", &status);
  fill(0, 0);
  second = MPI_Message_f2c(MPI_Message_c2f(second));
  MPI_Imrecv(in, large, MPI_INT, &second, &receive);
  MPI_Wait(&receive, &status);
  say_received("imrecv", &status);
  fill(0, 0);
  MPI_Mrecv(in, large, MPI_INT, &first, &status);
  say_received("mrecv", &status);
  SAY("messages are null: %d %d", first == MPI_MESSAGE_NULL, second == MPI_MESSAGE_NULL);
  MPI_Waitall(3, sends, MPI_STATUSES_IGNORE);
  MPI_Barrier(WORLD);
}

static void nobody(void) {
  MPI_Request request;
  MPI_Message message;
  MPI_Status status;
  int flag = 0;
  MPI_Ssend(out, 1, MPI_INT, MPI_PROC_NULL, 1, WORLD);
  MPI_Recv(in, 1, MPI_INT, MPI_PROC_NULL, 1, WORLD, &status);
  say_status("receive", &status);
  MPI_Irecv(in, 1, MPI_INT, MPI_PROC_NULL, 1, WORLD, &request);
  MPI_Test(&request, &flag, &status);
  say_status(flag ? "test" : "incomplete", &status);
  MPI_Iprobe(MPI_PROC_NULL, 1, WORLD, &flag, &status);
  say_status(flag ? "iprobe" : "nothing", &status);
  MPI_Mprobe(MPI_PROC_NULL, 1, WORLD, &message, &status);
  say_status(message == MPI_MESSAGE_NO_PROC ? "mprobe" : "a message", &status);
  MPI_Mrecv(in, 1, MPI_INT, &message, &status);
  say_status("mrecv", &status);
}

int main(void) {
  begin();
  int room = 4 * (large * (int)sizeof(int) + MPI_BSEND_OVERHEAD);
  void *attached = malloc(room), *detached = NULL;
  MPI_Alloc_mem(large * sizeof(int), MPI_INFO_NULL, &out);
  MPI_Alloc_mem(large * sizeof(int), MPI_INFO_NULL, &in);
  MPI_Bsend(&rank, 1, MPI_INT, 0, 0, MPI_COMM_SELF); /* small enough to need no buffer */
  MPI_Recv(in, 1, MPI_INT, 0, 0, MPI_COMM_SELF, MPI_STATUS_IGNORE);
  MPI_Buffer_attach(attached, room);
  const int counts[] = {0, 3, large - 2};
  for (int i = 0; i < LENGTH(counts); ++i) {
    modes(counts[i]);
    exchanges(counts[i]);
    probes(counts[i]);
  }
  buffered();
  nobody();
  MPI_Buffer_detach(&detached, &room);
  SAY("detached %d bytes, the same: %d", room, detached == attached);
  free(attached);
  MPI_Free_mem(out);
  MPI_Free_mem(in);
  return MPI_Finalize();
}
