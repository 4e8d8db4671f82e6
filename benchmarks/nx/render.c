/* Renders turning triangles. The scan lines are dealt out to the nodes in turn. Each node cuts its own
 * triangles into spans and sends them to their lines' owners, and polls with msgdone for the spans of others.
 *
 *   render TRIANGLES FRAMES
 *
 * Each node draws one of its lines of the last frame again by itself, and must get the same pixels. */
#include <math.h>
#include <string.h>

#include "common.h"

enum { size = 512, spans_per_message = 64 };

/* What varies across a triangle: the place along the line, the depth, and red, green and blue. */
enum { place, depth, red, green, blue, qualities };

typedef struct {
  int y; /* a negative one ends its sender's frame */
  float left[qualities], right[qualities];
} Span;

typedef struct {
  int count;
  Span spans[spans_per_message];
} Batch;

static long me, nodes, arrival;
static int frame, senders;
static uint64_t (
    *lines)[size]; /* a pixel's depth and then its colour, so the order of drawing does not matter */
static Batch* batches;
static Span inbox[spans_per_message];

static void paint(const Span* span, uint64_t* line) {
  for (int x = (int)span->left[place] + 1; (float)x < span->right[place]; x++) {
    const float way = ((float)x - span->left[place]) / (span->right[place] - span->left[place]);
    uint64_t pixel = 0;
    for (int q = depth; q < qualities; q++)
      pixel = pixel << 8 | (uint64_t)(int)(span->left[q] + way * (span->right[q] - span->left[q]));
    line[x] = pixel < line[x] ? pixel : line[x];
  }
}

/* Turns and shades the corners of one of a node's triangles, and shows `take` each of its spans. */
static void cut(long node, int triangle, void (*take)(const Span*)) {
  const uint64_t dice = scrambled((uint64_t)node << 32 | triangle);
  const float radius = (float)(dice % 200), angle = (float)(dice >> 8 & 1023) + 0.05f * (float)frame;
  const float reach = (float)(8 + (dice >> 18) % 40);
  float corners[3][qualities], y[3];
  for (int corner = 0; corner < 3; corner++) {
    const float turn = 3 * angle + 2.1f * (float)corner, light = 0.6f + 0.4f * cosf(turn);
    y[corner] = size / 2 + radius * sinf(angle) + reach * sinf(turn);
    corners[corner][place] = size / 2 + radius * cosf(angle) + reach * cosf(turn);
    corners[corner][depth] = (float)(2000 + (dice >> 24) % 30000) + 20 * reach * sinf(2 * turn);
    for (int q = red; q < qualities; q++) corners[corner][q] = light * (float)(dice >> (8 * q + 24) & 255);
  }
  for (int line = (int)fminf(y[0], fminf(y[1], y[2])) + 1; (float)line < fmaxf(y[0], fmaxf(y[1], y[2]));
       line++) {
    Span span = {line, {size}, {0}};
    for (int from = 2, to = 0; to < 3; from = to++) {
      if ((y[from] < (float)line) == (y[to] < (float)line)) continue;
      const float way = ((float)line - y[from]) / (y[to] - y[from]);
      float crossing[qualities];
      for (int q = 0; q < qualities; q++)
        crossing[q] = corners[from][q] + way * (corners[to][q] - corners[from][q]);
      if (crossing[place] < span.left[place]) memcpy(span.left, crossing, sizeof crossing);
      if (crossing[place] > span.right[place]) memcpy(span.right, crossing, sizeof crossing);
    }
    take(&span);
  }
}

static void take_inbox(void) {
  for (long at = 0; at < infocount() / (long)sizeof(Span); at++) {
    if (inbox[at].y < 0) {
      senders--;
    } else {
      paint(&inbox[at], lines[inbox[at].y / nodes]);
    }
  }
  if (senders > 0) arrival = irecv(frame, inbox, sizeof inbox);
}

static void add_to_batch(long owner, const Span* span) {
  Batch* batch = &batches[owner];
  batch->spans[batch->count++] = *span;
  if (batch->count < spans_per_message && span->y >= 0) return;
  csend(frame, batch->spans, batch->count * (long)sizeof(Span), owner, 0);
  batch->count = 0;
}

static void deal(const Span* span) {
  if (span->y % nodes == me) {
    paint(span, lines[span->y / nodes]);
  } else {
    add_to_batch(span->y % nodes, span);
  }
}

static int checked_line;
static uint64_t again[size];

static void paint_again(const Span* span) {
  if (span->y == checked_line) paint(span, again);
}

int main(int argc, char** argv) {
  int triangles, frames;
  read_two_counts(argc, argv, "render TRIANGLES FRAMES", &triangles, &frames);
  me = mynode(), nodes = numnodes();
  const size_t bytes = (size / nodes + 1) * sizeof *lines;
  lines = malloc(bytes);
  batches = calloc(nodes, sizeof *batches);
  for (frame = 0; frame < frames; frame++) {
    memset(lines, 0xff, bytes);
    senders = (int)nodes - 1;
    if (senders > 0) arrival = irecv(frame, inbox, sizeof inbox);
    for (int triangle = 0; triangle < triangles; triangle++) {
      cut(me, triangle, deal);
      while (senders > 0 && msgdone(arrival)) take_inbox();
    }
    for (long step = 1; step < nodes; step++) add_to_batch((me + step) % nodes, &(Span){.y = -1});
    while (senders > 0)
      if (msgdone(arrival)) take_inbox();
    gsync();
  }

  frame = frames - 1;
  double sum = 0;
  for (long line = me; line < size; line += nodes)
    for (int x = 0; x < size; x++) sum += (double)(lines[line / nodes][x] % (1 << 24));
  sum = sum_of_all(sum);
  if (me == 0) printf("the colours add up to %.0f\n", sum);
  if (me >= size) return verdict(1);
  checked_line = (int)(me + (size / 2 - me) / nodes * nodes);
  memset(again, 0xff, sizeof again);
  for (long node = 0; node < nodes; node++)
    for (int triangle = 0; triangle < triangles; triangle++) cut(node, triangle, paint_again);
  return verdict(memcmp(again, lines[checked_line / nodes], sizeof again) == 0);
}
