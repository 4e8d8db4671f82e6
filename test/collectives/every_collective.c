// Calls every collective in many ways, and prints a digest of what each rank got.
// Its arguments are the form of the calls, a seed, and the sizes of the communicators to try, up to
// `max_ranks`. With seed 0 the results show the order of the operands. Any other draws the counts, and gives
// results that do not depend on the algorithm.
#include <mpi.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../mpi/programs/forms.h"

enum { max_ranks = 64, margin = 32, largest_stride = 16 };

// The cases of one collective are folded into one digest.
enum Digest { bcast, gather, scatter, allgather, alltoall, reduce, allreduce, reduce_scatter, scan, digests };
static const char* const names[] = {"bcast",  "gather",    "scatter",        "allgather", "alltoall",
                                    "reduce", "allreduce", "reduce_scatter", "scan"};
static uint64_t digest[digests];

static MPI_Comm comm;
static int rank, size, root;
static uint64_t seed, count_seed;

// Each buffer has a margin on both sides, and all of it is digested: gaps must stay as they were.
static char *in, *out;
static size_t room;

static uint64_t next_random(void) {
  seed = seed * 6364136223846793005U + 1442695040888963407U;
  return seed >> 24;
}

// Doubles of both signs and many magnitudes, whose sum shows the order of its terms.
static void fill(char* buffer) {
  for (size_t at = 0; at < room + 2 * (size_t)margin; at += sizeof(double)) {
    const double value = ((double)next_random() - 5e11) / (double)(1 + (next_random() >> (seed >> 59)));
    memcpy(buffer - margin + at, &value, sizeof value);
  }
}

static void prepare(size_t items) {
  static char* memory;
  free(memory);
  room = items * largest_stride;
  memory = malloc(2 * room + 4 * (size_t)margin);
  in = memory + margin;
  out = in + room + 2 * (size_t)margin;
  fill(in);
  fill(out);
  root = (root + 2) % size;
}

static void note_bytes(enum Digest which, const char* first, size_t bytes) {
  for (size_t at = 0; at + sizeof(uint32_t) <= bytes; at += sizeof(uint32_t)) {
    uint32_t word = 0;
    memcpy(&word, first + at, sizeof word);
    digest[which] = (digest[which] ^ word) * 0x100000001b3 + (digest[which] >> 40);
  }
}

static void note(enum Digest which) { note_bytes(which, out - margin, room + 2 * (size_t)margin); }

// One side's description of a block of integers.
struct Side {
  int count;
  MPI_Datatype type;
};

static void move_regular(int ints, struct Side s, struct Side r, int in_place) {
  prepare((size_t)ints * size);
  const void* own = in_place ? MPI_IN_PLACE : in;
  const int at_root = rank == root;
  Bcast(out, at_root ? s.count : r.count, at_root ? s.type : r.type, root, comm);
  note(bcast);
  Gather(at_root ? own : in, s.count, s.type, at_root ? out : NULL, r.count, r.type, root, comm);
  note(gather);
  Scatter(at_root ? in : NULL, s.count, s.type, at_root && in_place ? MPI_IN_PLACE : out, r.count, r.type,
          root, comm);
  note(scatter);
  // Open MPI's Bruck all-to-all, chosen from 16 ranks on, is wrong when the two datatypes differ.
  const struct Side sent = size < 16 ? s : r;
  Alltoall(own, sent.count, sent.type, out, r.count, r.type, comm);
  note(alltoall);
  Allgather(own, s.count, s.type, out, r.count, r.type, comm);
  note(allgather);
}

// Blocks are once or twice the side's, or empty, and lie in the reverse order of the ranks.
static void lay_out(struct Side side, int phase, int* counts, int* displacements) {
  for (int other = 0; other < size; ++other) {
    counts[other] = (other + phase) % 3 * side.count;
    displacements[other] = (size - 1 - other) * 2 * side.count;
  }
}

static void move_varying(int ints, struct Side s, struct Side r, int in_place) {
  int sc[max_ranks] = {0}, sd[max_ranks] = {0}, rc[max_ranks] = {0}, rd[max_ranks] = {0};
  prepare((size_t)ints * size * 2);
  const void* own = in_place ? MPI_IN_PLACE : in;
  const int at_root = rank == root;
  lay_out(s, 1, sc, sd);
  lay_out(r, 1, rc, rd);
  Gatherv(at_root ? own : in, sc[rank], s.type, out, at_root ? rc : NULL, rd, r.type, root, comm);
  note(gather);
  Scatterv(in, at_root ? sc : NULL, sd, s.type, at_root && in_place ? MPI_IN_PLACE : out, rc[rank], r.type,
           root, comm);
  note(scatter);
  Allgatherv(own, sc[rank], s.type, out, rc, rd, r.type, comm);
  note(allgather);

  lay_out(s, rank, sc, sd);
  lay_out(r, rank, rc, rd);
  fill(out);
  Alltoallv(own, sc, sd, s.type, out, rc, rd, r.type, comm);
  note(alltoall);

  MPI_Datatype st[max_ranks], rt[max_ranks];
  for (int other = 0; other < size; ++other) {
    const struct Side sent = other % 2 ? s : r, received = other % 3 ? r : s;
    st[other] = sent.type;
    rt[other] = received.type;
    sc[other] = (other + rank) % 3 * sent.count;
    rc[other] = (other + rank) % 3 * received.count;
    sd[other] = rd[other] = other * 2 * ints * largest_stride;
  }
  Alltoallw(own, sc, sd, st, out, rc, rd, rt, comm);
  note(alltoall);
}

static void reduce_all_ways(int count, MPI_Datatype type, MPI_Op op, int in_place) {
  MPI_Aint lower = 0, extent = 0;
  MPI_Type_get_extent(type, &lower, &extent);
  prepare(count);
  const void* own = in_place ? MPI_IN_PLACE : in;
  Reduce(rank == root ? own : in, rank == root ? out : NULL, count, type, op, root, comm);
  note(reduce);
  Scan(own, out, count, type, op, comm);
  note(scan);
  Exscan(own, out, count, type, op, comm);
  note(scan);
  Allreduce(own, out, count, type, op, comm);
  note(allreduce);

  // In place, what follows the rank's share is left undefined.
  const int each = (count + size - 1) / size;
  int counts[max_ranks] = {0}, unused[max_ranks];
  lay_out((struct Side){each, type}, 1, counts, unused);
  prepare((size_t)each * size * 2);
  if (!in_place) own = in;
  Reduce_scatter_block(own, out, each, type, op, comm);
  note_bytes(reduce_scatter, out + lower, in_place ? (size_t)(each * extent) : room);
  fill(out);
  Reduce_scatter(own, out, counts, type, op, comm);
  note_bytes(reduce_scatter, out + lower, in_place ? (size_t)(counts[rank] * extent) : room);
}

// Neither associative nor commutative, so a result spells out the algorithm's whole tree of operands.
static uint32_t scramble(uint32_t x, uint32_t y) { return x * 2654435761U + (y ^ (y >> 7)) * 40503U; }

static uint32_t add(uint32_t x, uint32_t y) { return x + y; }

// Of maps t -> at + b modulo 2^16, with a odd. It is associative, but not commutative.
static uint32_t compose(uint32_t x, uint32_t y) {
  const uint32_t slope = x >> 16 | 1;
  return slope * (y >> 16 | 1) << 16 | ((slope * y + x) & 0xffff);
}

static uint32_t (*arithmetic)(uint32_t, uint32_t);

static void combine_gapped(void* left, void* right, int* count, MPI_Datatype* type) {
  MPI_Aint displacement = 0, unused = 0;
  MPI_Type_get_true_extent(*type, &displacement, &unused);
  for (MPI_Aint item = 0; item < *count; ++item) {
    const uint32_t x = ((uint32_t*)left)[3 * item + displacement / 4];
    uint32_t* y = &((uint32_t*)right)[3 * item + displacement / 4];
    *y = arithmetic(x, *y);
  }
}

// An integer among gaps that start before the item's address.
static MPI_Datatype make_gapped(MPI_Aint displacement) {
  const int one = 1;
  MPI_Datatype shifted, gapped;
  MPI_Type_create_hindexed(1, &one, &displacement, MPI_INT, &shifted);
  MPI_Type_create_resized(shifted, -8, 12, &gapped);
  MPI_Type_commit(&gapped);
  MPI_Type_free(&shifted);
  return gapped;
}

static void try_count(int count, int in_place) {
  MPI_Datatype gapped = make_gapped(-4), strided;
  MPI_Type_vector(count, 1, 2, MPI_INT, &strided);
  MPI_Type_commit(&strided);
  const struct Side sides[] = {{count, MPI_INT}, {count, MPI_INT}, {count, gapped}, {count > 0, strided}};
  for (int pair = 0; pair < 4 && count * size <= 10000; ++pair) {
    move_regular(count, sides[pair], sides[(pair + 1) % 4], in_place);
    move_varying(count, sides[pair], sides[(pair + 1) % 4], in_place);
  }

  reduce_all_ways(count, count_seed ? MPI_INT64_T : MPI_DOUBLE, MPI_SUM, in_place);
  if (count < 100) reduce_all_ways(count, MPI_DOUBLE_INT, MPI_MAXLOC, in_place);
  // Open MPI's ring allreduce and nonblocking reduce overrun its heap unless the data start at the item's
  // address.
  MPI_Datatype operand = make_gapped(count == 1 || (count == 37 && !count_seed && form == blocking) ? -4 : 0);
  for (int commutative = 0; commutative < 2; ++commutative) {
    MPI_Op op;
    arithmetic = count_seed == 0 ? scramble : commutative ? add : compose;
    MPI_Op_create(combine_gapped, commutative, &op);
    reduce_all_ways(count, operand, op, in_place);
    MPI_Op_free(&op);
  }
  Barrier(comm);
  MPI_Type_free(&gapped);
  MPI_Type_free(&strided);
  MPI_Type_free(&operand);
}

// One rank prints, since mpirun may mix the lines of several.
static void print_digests(int world_rank) {
  if (world_rank != 0) {
    MPI_Send(digest, digests, MPI_UINT64_T, 0, size, MPI_COMM_WORLD);
    return;
  }
  for (int other = 0; other < size; ++other) {
    if (other != 0) MPI_Recv(digest, digests, MPI_UINT64_T, other, size, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    for (int which = 0; which < digests; ++which) {
      printf("%s, rank %d of %d: %016llx\n", names[which], size - 1 - other, size,
             (unsigned long long)digest[which]);
    }
  }
}

// The same on all ranks: below the number of ranks, near it, or well above.
static int drawn_count(size_t turn) {
  const uint64_t mixed = ((count_seed * 64 + size) * 8 + turn) * 0x9e3779b97f4a7c15 >> 32;
  const int spans[] = {size, 2 * size + 2, 300};
  return 1 + (int)(mixed % spans[turn % 3]);
}

int main(int argc, char** argv) {
  static const int counts[] = {0, 1, 3, 37, 1100, 9001};
  int world_rank = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &world_rank);
  form = (int)strtol(argv[1], NULL, 10);
  count_seed = strtoul(argv[2], NULL, 10);
  for (int argument = 3; argument < argc; ++argument) {
    size = (int)strtol(argv[argument], NULL, 10);
    MPI_Comm_split(MPI_COMM_WORLD, world_rank < size ? 0 : MPI_UNDEFINED, -world_rank, &comm);
    if (comm == MPI_COMM_NULL) continue;
    MPI_Comm_rank(comm, &rank);
    seed = rank;
    root = 0;
    memset(digest, 0, sizeof digest);
    for (size_t i = 0; i < sizeof counts / sizeof *counts && counts[i] * size < 100000; ++i) {
      const int count = count_seed ? drawn_count(i) : counts[i];
      try_count(count, 0);
      try_count(count, 1);
    }
    print_digests(world_rank);
    MPI_Comm_free(&comm);
  }
  MPI_Finalize();
  return 0;
}
