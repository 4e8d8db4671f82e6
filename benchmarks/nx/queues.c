/* A closed network of queues as a uniformised Markov chain, with a share of its stations on each node.
 *
 *   queues EVENTS TICKS
 *
 * In a tick a node simulates about EVENTS services among its own stations. Then it may have an appointment to
 * pass a job to any other node. Both ends draw the appointments from the same random numbers, so a receiver
 * knows its sender, and the message says whether a job really comes. No job may be lost, and the stations
 * must be as busy as the closed form says. */
#include <math.h>

#include "common.h"

enum { stations = 256, jobs_each = 2, ticks_between_counts = 64 };

static int waiting[stations];
static uint64_t state;

static uint32_t draw(void) {
  return (uint32_t)((state = state * 6364136223846793005U + 1442695040888963407U) >> 32);
}

static int has_appointment(long node, int tick) { return scrambled((uint64_t)tick << 24 | node) % 4 != 0; }

/* At an idle station the event is a dummy. */
static int serve(void) {
  int* queue = &waiting[draw() % stations];
  const int is_busy = *queue > 0;
  *queue -= is_busy;
  return is_busy;
}

int main(int argc, char** argv) {
  int events, ticks, is_right = 1;
  read_two_counts(argc, argv, "queues EVENTS TICKS", &events, &ticks);
  const long me = mynode(), nodes = numnodes();
  state = scrambled(me);
  for (int job = 0; job < stations * jobs_each; job++) waiting[job % stations]++;
  for (int warm = 0; warm < 50 * stations; warm++) {
    const int job = serve();
    waiting[draw() % stations] += job;
  }

  double served = 0, tried = 0;
  for (int tick = 0; tick < ticks; tick++) {
    const long shift = nodes == 1 ? 0 : 1 + (long)(scrambled(tick) % (nodes - 1)),
               from = (me + nodes - shift) % nodes;
    int comes = 0, busy = 0;
    const long id = has_appointment(from, tick) ? irecvx(1, &comes, sizeof comes, from, 0, msginfo) : -1;
    const int count = events / 2 + (int)(draw() % (events + 1));
    for (int event = 0; event < count; event++) {
      const int job = serve();
      waiting[draw() % stations] += job;
      busy += job;
    }
    served += busy, tried += count;
    if (has_appointment(me, tick)) {
      const int goes = serve();
      csend(1, &goes, sizeof goes, (me + shift) % nodes, 0);
    }
    if (id >= 0) msgwait(id);
    waiting[draw() % stations] += comes;
    if ((tick + 1) % ticks_between_counts != 0 && tick + 1 != ticks) continue;
    long present = 0, work;
    for (int station = 0; station < stations; station++) present += waiting[station];
    gisum(&present, 1, &work);
    is_right = is_right && present == nodes * stations * jobs_each;
  }

  const double all = sum_of_all(tried), busy = sum_of_all(served) / all;
  const double jobs = (double)nodes * stations * jobs_each,
               expected = jobs / (jobs + (double)nodes * stations - 1);
  if (me == 0) printf("busy for %.4f of the time, and in theory %.4f\n", busy, expected);
  return verdict(is_right && fabs(busy - expected) < 0.02 + 3 / sqrt(all));
}
