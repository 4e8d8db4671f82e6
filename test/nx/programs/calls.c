// Makes every NX call, and checks what each returns. It needs three nodes or more.
#include <errno.h>
#include <nx.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(claim) ((claim) ? (void)0 : (void)printf("node %ld: line %d is untrue\n", mynode(), __LINE__))

// Over every eager limit.
enum { large = 1 << 18 };
static long me, nodes, left, right;

static void send_long(long type, long value, long node) { csend(type, &value, sizeof value, node, 0); }

static long receive_long(long typesel) {
  long value = -1;
  crecv(typesel, &value, sizeof value);
  return value;
}

static long mask(unsigned bits) { return (int)(1U << 31 | bits); }

static void sends_do_not_wait(void) {
  char* block = malloc(large);
  for (int round = 0; round < 20; ++round) {
    memset(block, (int)me + round, large);
    round % 2 == 0 ? csend(round, block, large, right, 0) : msgwait(isend(round, block, large, right, 0));
  }
  for (int round = 19; round >= 0; --round) {
    crecv(round, block, large);
    CHECK(block[0] == left + round && block[large - 1] == left + round);
    CHECK(infotype() == round && infocount() == large && infonode() == left && infoptype() == 0);
  }
  free(block);
}

static void senders_are_selected(void) {
  send_long(1999999999, me, -1);
  for (long node = nodes - 1; node >= 0; --node) {
    long value = -1;
    nx_integer info[8] = {0};
    if (node == me) continue;
    node % 2 == 0 ? crecvx(-1, &value, 100, node, -1, info)
                  : msgwait(irecvx(-1, &value, 100, node, -1, info));
    CHECK(value == node && info[0] == 1999999999 && info[1] == sizeof value && info[2] == node);
  }
  gsync();
  const nx_integer some[] = {2, 1};
  if (me == 0) gsendx(FORCE_TYPE + 5, "hello", 6, some, 2);
  char text[8] = "";
  if (me == 1 || me == 2) crecvx(FORCE_TYPE + 5, text, sizeof text, 0, 0, msginfo);
  CHECK(me == 1 || me == 2 ? strcmp(text, "hello") == 0 && msginfo[1] == 6 : !iprobe(FORCE_TYPE + 5));
  long reply = 0;
  CHECK(csendrecv(7, &me, sizeof me, right, 0, 7, &reply, 100) == sizeof reply && reply == left);
}

static void masks_keep_the_order(void) {
  const long types[] = {3, 30, 0, 29, 3, 123456, 5};
  for (int place = 0; place < 7; ++place) send_long(types[place], place, right);
  CHECK(receive_long(mask(1 << 29 | 1 << 5)) == 3);
  CHECK(receive_long(mask(1 << 30)) == 1);
  CHECK(receive_long(mask(1 << 30)) == 5);
  CHECK(receive_long(3) == 0);
  CHECK(receive_long(-1) == 2);
  CHECK(receive_long(-1) == 4);
  CHECK(receive_long(-1) == 6);

  // The receive that was posted first gets the first message, though only the second is one for MPI.
  long first = 0, second = 0;
  const long masked = irecv(mask(1 << 4), &first, sizeof first);
  const long plain = irecv(4, &second, sizeof second);
  CHECK(!msgdone(masked));
  gsync();
  send_long(4, 1, right);
  send_long(4, 2, right);
  msgwait(plain);
  while (!msgdone(masked)) flick();
  CHECK(first == 1 && second == 2);
}

static void probes_leave_the_message(void) {
  const char text[64] = "";
  if (me != 0) csend(8, text, me, 0, 0);
  for (long left_over = me == 0 ? nodes - 1 : 0; left_over > 0; --left_over) {
    char room[64];
    cprobe(8);
    const long sender = infonode();
    CHECK(infocount() == sender && iprobe(-1) && infonode() == sender);
    crecv(8, room, infocount());
    CHECK(infonode() == sender);
  }
  gsync();
  nx_integer info[8] = {0};
  send_long(9, me, right);
  while (!iprobex(9, left, -1, info)) flick();
  CHECK(info[2] == left && !iprobex(9, right, -1, info) && !iprobe(mask(1 << 8)));
  cprobex(mask(1 << 9), left, -1, info);
  CHECK(info[0] == 9 && receive_long(9) == left);
}

static void ids_merge_and_end(void) {
  long values[4] = {0};
  long id = -1;
  for (int type = 0; type < 2; ++type) id = msgmerge(id, irecv(type, &values[type], sizeof(long)));
  msgignore(irecv(mask(1 << 2), &values[2], sizeof(long)));
  msgcancel(irecv(mask(1 << 3), &values[3], sizeof(long)));
  send_long(0, 10, right);
  CHECK(!msgdone(id));
  gsync();
  for (int type = 3; type > 0; --type) msgignore(isend(type, &(long){10 + type}, sizeof(long), right, 0));
  while (!msgdone(id)) flick();
  CHECK(values[0] == 10 && values[1] == 11 && values[2] == 12 && values[3] == 0 && receive_long(3) == 13);
  msgcancel(irecv(3, &values[3], sizeof(long)));
  gsync();
  send_long(3, 14, right);
  CHECK(receive_long(3) == 14 && values[3] == 0);
}

static long tickets, request, selector;

static void hand_out(long type, long count, long node, long ptype) {
  CHECK(type == 20 && count == sizeof request && node == request && ptype == 0 && infonode() == node);
  send_long(21, tickets++, node);
  hrecv(selector, &request, sizeof request, hand_out);
}

// Node 0 serves while it waits for a global operation, a message and a probe.
static void handlers_serve(long typesel) {
  selector = typesel;
  if (me == 0) hrecv(selector, &request, sizeof request, hand_out);
  for (int way = 0; way < 3; ++way) {
    const long before = way * (nodes - 1);
    nx_integer sum = 0, work;
    if (me != 0) {
      send_long(20, me, 0);
      sum = receive_long(21);
      if (way != 0) send_long(22, 0, 0);
    }
    for (long node = 1; me == 0 && way != 0 && node < nodes; ++node) {
      if (way == 2) cprobe(22);
      receive_long(22);
    }
    gisum(&sum, 1, &work);
    if (me == 0) CHECK(tickets == before + nodes - 1 && sum == (before + tickets - 1) * (nodes - 1) / 2);
    masktrap(1);
    gsync();
    if (way < 2) masktrap(0);
  }
  // Masked, the handler waits; and the receive that it interrupts keeps its info.
  const long before = tickets;
  if (me == 1) send_long(20, me, 0);
  if (me == 1) send_long(23, me, 0);
  if (me == 0) CHECK(receive_long(23) == 1 && tickets == before);
  CHECK(masktrap(0) == 1);
  if (me == 0) CHECK(tickets == before + 1 && infotype() == 23);
  if (me == 1) receive_long(21);
}

static long keep_larger(char* x, char* work) {
  long *best = (long*)x, *other = (long*)work;
  if (other[0] > best[0]) memcpy(best, other, 2 * sizeof(long));
  return 0;
}

#define REDUCE(function, type, value, expected) \
  do {                                          \
    type x[2] = {value, value}, work[2];        \
    function(x, 2, work);                       \
    CHECK(x[0] == (expected) && x[1] == x[0]);  \
  } while (0)
#define ARITHMETIC(letter, type)                           \
  REDUCE(g##letter##sum, type, me, nodes*(nodes - 1) / 2); \
  REDUCE(g##letter##prod, type, 2, 1 << nodes);            \
  REDUCE(g##letter##high, type, me - 1, nodes - 2);        \
  REDUCE(g##letter##low, type, me - 1, -1)

static void global_operations(void) {
  long stray = -1;
  const long wildcard = irecv(-1, &stray, sizeof stray);
  ARITHMETIC(d, double);
  ARITHMETIC(s, float);
  ARITHMETIC(i, nx_integer);
  REDUCE(giand, nx_integer, ~(1 << me), -(1 << nodes));
  REDUCE(gior, nx_integer, 1 << me, (1 << nodes) - 1);
  REDUCE(gland, nx_integer, me, 0);
  REDUCE(glor, nx_integer, me, 1);

  char own[16], all[128] = "", again[128] = "";
  nx_integer total = 0, lengths[16];
  memset(own, 'a' + (int)me, sizeof own);
  gcol(own, me, all, sizeof all, &total);
  CHECK(total == nodes * (nodes - 1) / 2 && strncmp(all, "bcc", 3) == 0 && (long)strlen(all) == total);
  for (long node = 0; node < nodes; ++node) lengths[node] = node;
  gcolx(own, lengths, again);
  CHECK(strcmp(all, again) == 0);
  long best[2] = {me == 1 ? 99 : me, me}, work[2];
  gopf(best, sizeof best, work, keep_larger);
  CHECK(best[0] == 99 && best[1] == 1);

  // Its last bits depend on the order of the sum.
  double sum = 1.0 / (3 + me), scratch;
  gdsum(&sum, 1, &scratch);
  printf("node %ld: %a\n", me, sum);
  CHECK(!msgdone(wildcard));
  msgcancel(wildcard);
}

static void twins_return_errors(void) {
  char room[4];
  CHECK(_csend(-1, room, 1, right, 0) < 0 && errno == EINVAL);
  CHECK(_csend(2000000000, room, 1, right, 0) < 0 && _isend(0, room, 1, nodes, 0) < 0);
  CHECK(_irecv(0, room, -1) < 0 && _crecv(0, NULL, 1) < 0 && _cprobex(0, -2, 0, NULL) < 0);
  CHECK(_msgwait(12345) < 0 && _msgdone(-1) < 0 && _hrecv(0, room, 1, NULL) < 0);
  CHECK(_csend(0, "too long", 9, right, 0) == 0 && _crecv(0, room, sizeof room) < 0);
  CHECK(_gcol("ab", 2, room, sizeof room, NULL) < 0 && _gsync() == 0);
}

static void identity_and_time(void) {
  CHECK(1 << nodedim() >= nodes && 1 << nodedim() < 2 * nodes && myhost() == nodes);
  CHECK(gray(5) == 7 && ginv(7) == 5 && myptype() == 0);
  setptype(3);
  CHECK(myptype() == 3 && mypid() == 3);
  setptype(0);
  const double start = dclock();
  const unsigned long first = mclock();
  while (dclock() < start + 0.003) flick();
  CHECK(mclock() >= first + 2);
}

int main(int argc, char** argv) {
  me = mynode();
  nodes = numnodes();
  left = (me + nodes - 1) % nodes;
  right = (me + 1) % nodes;
  void (*const parts[])(void) = {sends_do_not_wait,        senders_are_selected, masks_keep_the_order,
                                 probes_leave_the_message, ids_merge_and_end,    global_operations,
                                 twins_return_errors,      identity_and_time};
  for (size_t part = 0; part < sizeof parts / sizeof *parts; ++part) {
    parts[part]();
    gsync();
  }
  handlers_serve(argc > 1 && strcmp(argv[1], "masked") == 0 ? mask(1 << 20) : 20);
  // It ends with a handler posted, and with a message that nobody receives.
  csend(99, calloc(large, 1), large, right, 0);
  printf("node %ld is done\n", me);
}
