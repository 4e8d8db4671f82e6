// Receives, probes, handlers and message ids.
#include <stdlib.h>
#include <string.h>

#include "interface/nx/matching.h"

enum { info_type, info_count, info_node, info_ptype, info_used, info_size = 8 };

static long last_info[info_size];
__attribute__((weak, alias("last_info"), visibility("default"))) extern long msginfo[info_size];
// The common block of fnx.h.
__attribute__((visibility("default"))) int lapse_nx_info_[info_size] = {0};

static struct {
  Receive* first;
  bool masked;
  bool running;
} handlers;

typedef struct {
  Receive* first;  // of those that have yet to complete
  bool used;
  int next_vacant;
} Id;

static struct {
  Id* all;
  int count;
  int first_vacant;  // `count` if there is none
} ids;

static void set_info(Envelope envelope, void* array, bool ints) {
  const long values[info_used] = {envelope.type, envelope.bytes, envelope.node, NX(node).ptype};
  for (int place = 0; place < info_used; ++place) {
    lapse_nx_info_[place] = (int)(last_info[place] = values[place]);
    if (array != NULL && array != last_info) NX(set_element)(array, ints, place, values[place]);
  }
}

long NX(infotype)(void) { return last_info[info_type]; }
long NX(infocount)(void) { return last_info[info_count]; }
long NX(infonode)(void) { return last_info[info_node]; }
long NX(infoptype)(void) { return last_info[info_ptype]; }
long NX(infopid)(void) { return last_info[info_ptype]; }

static void match_arrivals(void) {
  while (NX(has_unmatched)() && NX(take_message)(false)) {
  }
}

static long conclude(const Receive* receive, int error, const MPI_Status* status) {
  // From this message the program may infer that earlier ones are in their buffers.
  match_arrivals();
  // The arguments were checked, so a receive can fail in one way only.
  if (error != MPI_SUCCESS) {
    return NX(refuse)("a message of type %d from node %d is longer than the %d bytes of its buffer",
                      status->MPI_TAG, status->MPI_SOURCE, receive->room);
  }
  set_info(NX(envelope)(status), receive->info, receive->info_has_ints);
  return 0;
}

// The call that a handler interrupts finds everything as it left it.
static void run_handler(Receive* receive, int error, const MPI_Status* status) {
  const Call outer = NX(node).call;
  const Envelope earlier = {(int)last_info[info_type], (int)last_info[info_count], (int)last_info[info_node]};
  NX(node).call = (Call){.name = "hrecv", .caller = outer.caller};
  conclude(receive, error, status);
  NX(node).call.caller = NULL;
  Envelope message = NX(envelope)(status);
  int ptype = NX(node).ptype;
  handlers.running = true;
  if (receive->fortran) {
    ((void (*)(int*, int*, int*, int*))receive->handler)(&message.type, &message.bytes, &message.node,
                                                         &ptype);
  } else {
    ((void (*)(long, long, long, long))receive->handler)(message.type, message.bytes, message.node, ptype);
  }
  handlers.running = false;
  free(receive);
  set_info(earlier, NULL, false);
  NX(node).call = outer;
}

// The receives that MPI is at work on, and whose handlers may run.
static int count_traps(void) {
  if (handlers.masked || handlers.running) return 0;
  int count = 0;
  for (const Receive* one = handlers.first; one != NULL; one = one->next) count += !one->unmatched;
  return count;
}

// Says whether it ran a handler. Given a request, it waits until it can or that completes.
static bool trap(MPI_Request* own, int* error, MPI_Status* status) {
  const int traps = count_traps();
  if (traps == 0) {
    if (own != NULL) *error = MPI_Wait(own, status);
    return false;
  }
  Receive** links[traps];
  MPI_Request requests[traps + 1];
  int place = 0;
  for (Receive** link = &handlers.first; place < traps; link = &(*link)->next) {
    if ((*link)->unmatched) continue;
    links[place] = link;
    requests[place++] = (*link)->request;
  }
  requests[traps] = own == NULL ? MPI_REQUEST_NULL : *own;
  int found = 1;
  *error = own != NULL ? MPI_Waitany(traps + 1, requests, &place, status)
                       : MPI_Testany(traps, requests, &place, &found, status);
  if (!found || place == traps) return false;
  Receive* receive = *links[place];
  *links[place] = receive->next;
  run_handler(receive, *error, status);
  return true;
}

void NX(serve)(void) {
  int error = 0;
  MPI_Status status;
  do {
    match_arrivals();
  } while (trap(NULL, &error, &status));
}

// MPI cannot wait for a request or a probe, whichever comes first. Where both matter, this and the next poll.
int NX(wait)(MPI_Request* request, MPI_Status* status) {
  for (int error = 0, done = 0;;) {
    if (NX(has_unmatched)()) {
      error = MPI_Test(request, &done, status);
      if (done) return error;
      NX(serve)();
    } else if (!trap(request, &error, status)) {
      return error;
    }
  }
}

static void await_message(void) {
  if (!NX(take_message)(count_traps() == 0)) NX(serve)();
}

static long complete(Receive* receive) {
  while (receive->unmatched) await_message();
  MPI_Status status;
  const int error = NX(wait)(&receive->request, &status);
  return conclude(receive, error, &status);
}

static long check_sender(int nodesel) { return nodesel == any ? 0 : NX(check_node)(nodesel); }

static long prepare(Receive* receive, int typesel, void* buffer, int count, int nodesel, void* info) {
  *receive = (Receive){.selector = {typesel, nodesel},
                       .buffer = buffer,
                       .room = count,
                       .info = info,
                       .info_has_ints = NX(has_ints)(),
                       .fortran = NX(node).call.fortran};
  return NX(check_buffer)(buffer, count) != 0 ? -1 : check_sender(nodesel);
}

static Receive* post_copy(const Receive* receive) {
  Receive* copy = memcpy(NX(resize)(NULL, sizeof *copy), receive, sizeof *copy);
  NX(post)(copy);
  return copy;
}

static void append(Receive** list, Receive* more) {
  while (*list != NULL) list = &(*list)->next;
  *list = more;
}

long NX(crecvx)(int typesel, void* buffer, int count, int nodesel, int ptypesel, void* info) {
  (void)ptypesel;
  Receive receive;
  if (prepare(&receive, typesel, buffer, count, nodesel, info) != 0) return -1;
  NX(post)(&receive);
  return complete(&receive);
}

long NX(irecvx)(int typesel, void* buffer, int count, int nodesel, int ptypesel, void* info) {
  (void)ptypesel;
  Receive receive;
  if (prepare(&receive, typesel, buffer, count, nodesel, info) != 0) return -1;
  const long id = NX(finished_id)();
  ids.all[id].first = post_copy(&receive);
  return id;
}

long NX(crecv)(int typesel, void* buffer, int count) {
  return NX(crecvx)(typesel, buffer, count, any, any, NULL);
}

long NX(irecv)(int typesel, void* buffer, int count) {
  return NX(irecvx)(typesel, buffer, count, any, any, NULL);
}

long NX(csendrecv)(int type, void* buffer, int count, int node, int ptype, int typesel, void* reply,
                   int room) {
  if (NX(check_buffer)(reply, room) != 0 || NX(csend)(type, buffer, count, node, ptype) != 0) return -1;
  return NX(crecv)(typesel, reply, room) != 0 ? -1 : last_info[info_count];
}

long NX(hrecv)(int typesel, void* buffer, int count, Function handler) {
  Receive receive;
  if (prepare(&receive, typesel, buffer, count, any, NULL) != 0) return -1;
  if (handler == NULL) return NX(refuse)("the handler is a null pointer");
  receive.handler = handler;
  append(&handlers.first, post_copy(&receive));
  return 0;
}

long NX(masktrap)(int state) {
  const bool before = handlers.masked;
  handlers.masked = state != 0;
  if (!handlers.masked) NX(serve)();
  return before;
}

static long probe(Selector selector, bool blocking, void* info) {
  if (check_sender(selector.node) != 0) return -1;
  const Envelope* found = NULL;
  while ((found = NX(first_kept)(selector)) == NULL) {
    if (blocking) {
      await_message();
    } else if (!NX(take_message)(false)) {
      return 0;
    }
  }
  set_info(*found, info, NX(has_ints)());
  return !blocking;
}

long NX(cprobe)(int typesel) { return probe((Selector){typesel, any}, true, NULL); }
long NX(iprobe)(int typesel) { return probe((Selector){typesel, any}, false, NULL); }

long NX(cprobex)(int typesel, int nodesel, int ptypesel, void* info) {
  (void)ptypesel;
  return probe((Selector){typesel, nodesel}, true, info);
}

long NX(iprobex)(int typesel, int nodesel, int ptypesel, void* info) {
  (void)ptypesel;
  return probe((Selector){typesel, nodesel}, false, info);
}

long NX(finished_id)(void) {
  if (ids.first_vacant == ids.count) {
    const int count = 2 * ids.count + 4;
    ids.all = NX(resize)(ids.all, count * sizeof(Id));
    for (; ids.count < count; ++ids.count) ids.all[ids.count] = (Id){.next_vacant = ids.count + 1};
  }
  const int id = ids.first_vacant;
  ids.first_vacant = ids.all[id].next_vacant;
  ids.all[id].used = true;
  return id;
}

static long check_id(int id) {
  if (id >= 0 && id < ids.count && ids.all[id].used) return 0;
  return NX(refuse)("%d is not the id of a message under way; an id is freed once its message is done", id);
}

// Returns the receives that it had.
static Receive* free_id(int id) {
  Receive* first = ids.all[id].first;
  ids.all[id] = (Id){.next_vacant = ids.first_vacant};
  ids.first_vacant = id;
  return first;
}

// Shows each of a list to `end`, which must also free it.
static long end_each(Receive* first, long (*end)(Receive*)) {
  long result = 0;
  for (Receive* next = NULL; first != NULL; first = next) {
    next = first->next;
    if (end(first) != 0) result = -1;
  }
  return result;
}

static long await(Receive* receive) {
  const long result = complete(receive);
  free(receive);
  return result;
}

static long cancel(Receive* receive) {
  NX(withdraw)(receive);
  free(receive);
  return 0;
}

static long ignore(Receive* receive) {
  receive->ignored = true;
  if (receive->unmatched) return 0;
  MPI_Request_free(&receive->request);
  free(receive);
  return 0;
}

long NX(msgwait)(int id) { return check_id(id) != 0 ? -1 : end_each(free_id(id), await); }
long NX(msgcancel)(int id) { return check_id(id) != 0 ? -1 : end_each(free_id(id), cancel); }
long NX(msgignore)(int id) { return check_id(id) != 0 ? -1 : end_each(free_id(id), ignore); }

long NX(msgdone)(int id) {
  if (check_id(id) != 0) return -1;
  for (Receive* receive = NULL; (receive = ids.all[id].first) != NULL;) {
    int done = 0;
    MPI_Status status;
    const int error = receive->unmatched ? MPI_SUCCESS : MPI_Test(&receive->request, &done, &status);
    if (!done) return 0;
    ids.all[id].first = receive->next;
    const long result = conclude(receive, error, &status);
    free(receive);
    if (result != 0) return -1;
  }
  free_id(id);
  return 1;
}

long NX(msgmerge)(int id, int other) {
  if ((id != any && check_id(id) != 0) || (other != any && check_id(other) != 0)) return -1;
  if (id == any) return other;
  if (other != any && other != id) append(&ids.all[id].first, free_id(other));
  return id;
}

// Their buffers may have been on the stack.
void NX(drop_receives)(void) {
  end_each(handlers.first, cancel);
  handlers.first = NULL;
  for (int id = 0; id < ids.count; ++id) {
    if (ids.all[id].used) end_each(free_id(id), cancel);
  }
}
