/* Random groups, each made from earlier ones, and the communicators of some. */
#include "common.h"

enum { kept = 12 };

static int random_ranks(int count, int* ranks) {
  for (int i = 0; i < count; ++i) {
    const int other = random_in(0, i);
    ranks[i] = other == i ? i : ranks[other];
    ranks[other] = i;
  }
  return random_in(0, 3) ? random_in(count / 2, count) : random_in(0, count);
}

/* Ranges that share no rank: one, or two that interleave, or two that lie apart. */
static int random_ranges(int count, int ranges[2][3]) {
  const int first = random_in(0, count - 1), last = random_in(0, count - 1), stride = random_in(1, 3);
  const int low = first < last ? first : last;
  const int chosen[2][3] = {{first, last, first <= last ? stride : -stride}, {0, low - 1, 1}};
  memcpy(ranges, chosen, sizeof chosen);
  if (stride > 1 && first < last && random_in(0, 1)) {
    memcpy(ranges[1], ranges[0], sizeof ranges[0]);
    ++ranges[1][0];
    return 2;
  }
  return low > 0 ? 2 : 1;
}

static MPI_Group random_group(MPI_Group a, MPI_Group b) {
  MPI_Group result = MPI_GROUP_NULL;
  int count = 0, ranks[64], ranges[2][3];
  MPI_Group_size(a, &count);
  const int way = random_in(count > 0 ? 0 : 4, 6);
  if (way == 0) MPI_Group_incl(a, random_ranks(count, ranks), ranks, &result);
  if (way == 1) MPI_Group_excl(a, random_ranks(count, ranks) / 2, ranks, &result);
  if (way == 2) MPI_Group_range_incl(a, random_ranges(count, ranges), ranges, &result);
  if (way == 3) MPI_Group_range_excl(a, random_ranges(count, ranges), ranges, &result);
  if (way == 4) MPI_Group_union(a, b, &result);
  if (way == 5) MPI_Group_intersection(a, b, &result);
  if (way == 6) MPI_Group_difference(a, b, &result);
  return result;
}

int main(void) {
  begin();
  MPI_Group world, groups[kept];
  MPI_Comm_group(WORLD, &world);
  for (int i = 0; i < kept; ++i) MPI_Comm_group(WORLD, &groups[i]);
  for (int round = 0; round < 400; ++round) {
    MPI_Group a = random_in(0, 2) ? groups[random_in(0, kept - 1)] : world;
    MPI_Group b = groups[random_in(0, kept - 1)];
    MPI_Group made = random_group(a, b);
    int likeness = 0;
    MPI_Group_compare(made, a, &likeness);
    if (round % size == rank) {
      SAY("round %d: likeness %d, empty %d", round, likeness, made == MPI_GROUP_EMPTY);
      say_group("group", MPI_Group_f2c(MPI_Group_c2f(made)));
    }
    if (round % 40 == 0) {
      MPI_Comm comm;
      if (round % 80) MPI_Comm_create(WORLD, made, &comm);
      if (round % 80 == 0) MPI_Comm_create_group(WORLD, made, round, &comm);
      say_communicator("communicator", comm);
      if (comm != MPI_COMM_NULL) MPI_Comm_free(&comm);
    }
    if (groups[round % kept] != MPI_GROUP_EMPTY) MPI_Group_free(&groups[round % kept]);
    groups[round % kept] = made;
  }
  return MPI_Finalize();
}
