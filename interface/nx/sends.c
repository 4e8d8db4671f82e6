// Sends. NX buffers a message for which no receive is posted, and programs rely on that, whereas MPI may make
// its sender wait. So every message leaves from a copy, and a send is complete as soon as that is made.
#include <stdlib.h>
#include <string.h>

#include "interface/nx/layer.h"

enum { least_room = 16, least_bytes = 1 << 20 };

typedef struct {
  void* data;
  size_t bytes;
} Copy;

static struct {
  MPI_Request* requests;
  Copy* copies;
  int count;
  int room;
  size_t bytes;
  size_t bytes_kept;  // by the last sweep
} outbox;

// A test may be a question to the simulator, so copies are freed in batches.
static void sweep(void) {
  if (outbox.count != 0) {
    int* places = NX(resize)(NULL, outbox.count * sizeof *places);
    int finished = 0;
    MPI_Testsome(outbox.count, outbox.requests, &finished, places, MPI_STATUSES_IGNORE);
    free(places);
  }
  int kept = 0;
  for (int place = 0; place < outbox.count; ++place) {
    if (outbox.requests[place] == MPI_REQUEST_NULL) {
      outbox.bytes -= outbox.copies[place].bytes;
      free(outbox.copies[place].data);
    } else {
      outbox.requests[kept] = outbox.requests[place];
      outbox.copies[kept++] = outbox.copies[place];
    }
  }
  outbox.count = kept;
  outbox.bytes_kept = outbox.bytes;
  if (2 * kept < outbox.room) return;
  outbox.room = outbox.room == 0 ? least_room : 2 * outbox.room;
  outbox.requests = NX(resize)(outbox.requests, outbox.room * sizeof(MPI_Request));
  outbox.copies = NX(resize)(outbox.copies, outbox.room * sizeof(Copy));
}

static void send_copy(int type, const void* buffer, int count, int node) {
  if (outbox.count == outbox.room || outbox.bytes > 2 * outbox.bytes_kept + least_bytes) sweep();
  const Copy copy = {NX(resize)(NULL, count), count};
  if (count != 0) memcpy(copy.data, buffer, count);
  MPI_Isend(copy.data, count, MPI_BYTE, node, type, MPI_COMM_WORLD, &outbox.requests[outbox.count]);
  outbox.copies[outbox.count++] = copy;
  outbox.bytes += count;
}

// A message that nobody receives is no error.
void NX(drop_sends)(void) {
  while (outbox.count != 0) MPI_Request_free(&outbox.requests[--outbox.count]);
}

static long check_message(int type, const void* buffer, int count) {
  if (type < 0 || type > highest_type)
    return NX(refuse)("the type %d is not from 0 to %d", type, highest_type);
  return NX(check_buffer)(buffer, count);
}

long NX(csend)(int type, void* buffer, int count, int node, int ptype) {
  (void)ptype;  // a node has one process
  if (check_message(type, buffer, count) != 0) return -1;
  if (node != any) {
    if (NX(check_node)(node) != 0) return -1;
    send_copy(type, buffer, count, node);
    return 0;
  }
  for (int step = 1; step < NX(node).nodes; ++step)
    send_copy(type, buffer, count, (NX(node).number + step) % NX(node).nodes);
  return 0;
}

long NX(isend)(int type, void* buffer, int count, int node, int ptype) {
  return NX(csend)(type, buffer, count, node, ptype) != 0 ? -1 : NX(finished_id)();
}

long NX(gsendx)(int type, void* buffer, int count, void* nodes, int n) {
  if (check_message(type, buffer, count) != 0 || NX(check_buffer)(nodes, n) != 0) return -1;
  for (int place = 0; place < n; ++place) {
    if (NX(check_node)(NX(element)(nodes, place)) != 0) return -1;
  }
  for (int place = 0; place < n; ++place) send_copy(type, buffer, count, (int)NX(element)(nodes, place));
  return 0;
}
