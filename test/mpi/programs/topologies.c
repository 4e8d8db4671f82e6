/* Graph topologies, and the neighbourhood collectives in every form on every topology. For 6 ranks. */
#include "common.h"
#include "forms.h"

enum { most = 32, room = 8 * most };
static int in[room], out[room];

static void say_ints(const char* what, const int* values, int count) {
  char listed[1024] = "";
  for (int i = 0; i < count; ++i) sprintf(listed + strlen(listed), " %d", values[i]);
  SAY("%s:%s", what, listed);
}

static void say_output(const char* what, int sources) {
  SAY("%s in form %d: %x", what, form, hash_of(out, sizeof out));
  say_ints(what, out, 2 * sources);
  memset(out, 0, sizeof out);
}

/* A rank sends blocks of a length that depends on its rank, and one without edges passes null pointers. */
static void talk(MPI_Comm comm, const int* sources, int indegree, int outdegree) {
  int own = 0, sent[most], received[most], places[most];
  MPI_Aint offsets[most];
  MPI_Datatype gapped, types[most];
  MPI_Comm_rank(comm, &own);
  MPI_Type_create_resized(MPI_INT, 0, 8, &gapped);
  MPI_Type_commit(&gapped);
  for (int i = 0; i < room; ++i) in[i] = 1000 * (own + 1) + i;
  for (int i = 0; i < most; ++i) {
    sent[i] = own % 3;
    received[i] = i < indegree && sources[i] >= 0 ? sources[i] % 3 : 1;
    places[i] = 2 * i;
    offsets[i] = 16L * i;
    types[i] = i % 2 ? gapped : MPI_INT;
  }
  const int* from = outdegree ? in : NULL;
  int* to = indegree ? out : NULL;
  for (form = 0; form < forms; ++form) {
    Neighbor_allgather(from, 2, gapped, to, 2, MPI_INT, comm);
    say_output("allgather", indegree);
    Neighbor_allgatherv(from, own % 3, MPI_INT, to, received, places, gapped, comm);
    say_output("allgatherv", indegree);
    Neighbor_alltoall(from, 2, gapped, to, 2, MPI_INT, comm);
    say_output("alltoall", indegree);
    Neighbor_alltoallv(from, sent, places, MPI_INT, to, received, places, gapped, comm);
    say_output("alltoallv", indegree);
    Neighbor_alltoallw(from, sent, offsets, types, to, received, offsets, types, comm);
    say_output("alltoallw", indegree);
  }
  MPI_Type_free(&gapped);
}

static void say_kind(MPI_Comm comm) {
  int kind = -1;
  MPI_Topo_test(comm, &kind);
  SAY("topology %d", kind);
}

static void grid(int ndims, const int* dims, const int* periods) {
  MPI_Comm comm;
  int sources[most];
  MPI_Cart_create(WORLD, ndims, dims, periods, 0, &comm);
  if (comm == MPI_COMM_NULL) return;
  for (long axis = 0; axis < ndims; ++axis)
    MPI_Cart_shift(comm, (int)axis, 1, &sources[2 * axis], &sources[2 * axis + 1]);
  say_ints("grid", dims, ndims);
  talk(comm, sources, 2 * ndims, 2 * ndims);
  MPI_Comm_free(&comm);
}

#define TRY(call) SAY("%d from %s", class_of(call), #call)

/* It has a loop, a double edge and a lone node, and leaves one rank out. */
static void graph(void) {
  const int index[] = {3, 6, 8, 9, 9}, edges[] = {3, 1, 1, 0, 2, 0, 2, 1, 0};
  int nodes = 0, count = 0, got[most] = {0};
  MPI_Comm original, comm;
  MPI_Graph_map(WORLD, 5, index, edges, &count);
  /* Open MPI gives a place to ranks outside the graph too. */
  if (rank < 5) SAY("mapped to %d", count);
  MPI_Graph_create(WORLD, 0, index, edges, 0, &comm);
  say_communicator("empty graph", comm);
  MPI_Graph_create(WORLD, 5, index, edges, 1, &original);
  say_communicator("graph", original);
  if (original == MPI_COMM_NULL) return;
  MPI_Comm_dup(original, &comm);
  MPI_Comm_free(&original);
  say_kind(comm);
  MPI_Graphdims_get(comm, &nodes, &count);
  MPI_Graph_get(comm, most / 2, 7, got, got + 5);
  SAY("%d nodes, %d edges", nodes, count);
  say_ints("whole", got, 14);
  for (int node = 0; node <= nodes; ++node) {
    MPI_Graph_neighbors_count(comm, node < nodes ? node : rank, &count);
    MPI_Graph_neighbors(comm, node < nodes ? node : rank, most, got);
    say_ints("neighbours", got, count);
  }
  talk(comm, got, count, count);
  TRY(MPI_Graph_neighbors_count(comm, 6, &count));
  TRY(MPI_Graph_neighbors(comm, 0, -1, got));
  TRY(MPI_Cartdim_get(comm, &count));
  TRY(MPI_Dist_graph_neighbors_count(comm, got, got, got));
  TRY(MPI_Neighbor_alltoall(MPI_IN_PLACE, 1, MPI_INT, out, 1, MPI_INT, comm));
  TRY(MPI_Neighbor_allgather(in, -1, MPI_INT, out, 1, MPI_INT, comm));
  MPI_Comm_free(&comm);
}

static int ascending(const void* a, const void* b) { return *(const int*)a - *(const int*)b; }

/* Unless `ordered`, the order of the edges is up to the library. */
static void use_distributed(MPI_Comm comm, int ordered) {
  int degrees[2], weighted = -1, ranks[2][most], weights[2][most] = {{0}};
  say_kind(comm);
  MPI_Dist_graph_neighbors_count(comm, &degrees[0], &degrees[1], &weighted);
  MPI_Dist_graph_neighbors(comm, degrees[0], ranks[0], weighted ? weights[0] : MPI_UNWEIGHTED, degrees[1],
                           ranks[1], weighted ? weights[1] : MPI_UNWEIGHTED);
  SAY("weighted %d", weighted);
  if (ordered) talk(comm, ranks[0], degrees[0], degrees[1]);
  MPI_Neighbor_allgather(&rank, 1, MPI_INT, out, 1, MPI_INT, comm);
  SAY("heard the sources: %d", memcmp(out, ranks[0], degrees[0] * sizeof(int)) == 0);
  memset(out, 0, sizeof out);
  for (int way = 0; way < 2; ++way) {
    for (int i = 0; i < degrees[way]; ++i) ranks[way][i] += 10 * weights[way][i];
    if (!ordered) qsort(ranks[way], degrees[way], sizeof(int), ascending);
    say_ints(way ? "out" : "in", ranks[way], degrees[way]);
  }
  MPI_Comm_free(&comm);
}

static void random_graph(int edges, int weighted) {
  int ends[3][most], weights[3][most], counts[3] = {0}, starts[most], ones[most];
  for (int edge = 0; edge < edges; ++edge) {
    const int from = random_in(0, size - 1), to = random_in(0, size - 2), author = random_in(0, size - 2);
    const int concerns[] = {to == rank, from == rank, author == rank};
    starts[counts[2]] = from;
    ones[edge] = 1;
    for (int role = 0; role < 3; ++role) {
      ends[role][counts[role]] = role == 0 ? from : to;
      weights[role][counts[role]] = edge;
      counts[role] += concerns[role];
    }
  }
  const int* given[3];
  for (int role = 0; role < 3; ++role)
    given[role] = !weighted ? MPI_UNWEIGHTED : counts[role] ? weights[role] : MPI_WEIGHTS_EMPTY;
  MPI_Comm comm;
  MPI_Dist_graph_create_adjacent(WORLD, counts[0], ends[0], given[0], counts[1], ends[1], given[1],
                                 MPI_INFO_NULL, 0, &comm);
  use_distributed(comm, 1);
  MPI_Dist_graph_create(WORLD, counts[2], starts, ones, ends[2], given[2], MPI_INFO_NULL, 0, &comm);
  use_distributed(comm, 0);
}

static void mistakes(void) {
  MPI_Comm comm;
  const int zeros[8] = {0}, one = 1, negative = -1;
  TRY(MPI_Graph_create(WORLD, size + 1, zeros, zeros, 0, &comm));
  TRY(MPI_Graph_create(WORLD, -1, zeros, zeros, 0, &comm));
  TRY(MPI_Graphdims_get(WORLD, out, out));
  TRY(MPI_Neighbor_alltoall(in, 1, MPI_INT, out, 1, MPI_INT, WORLD));
  TRY(MPI_Dist_graph_create_adjacent(WORLD, 1, &size, &one, 0, zeros, zeros, MPI_INFO_NULL, 0, &comm));
  TRY(MPI_Dist_graph_create_adjacent(WORLD, 1, zeros, &negative, 0, zeros, zeros, MPI_INFO_NULL, 0, &comm));
  TRY(MPI_Dist_graph_create(WORLD, 1, zeros, &negative, zeros, zeros, MPI_INFO_NULL, 0, &comm));
  TRY(MPI_Dist_graph_create(WORLD, 1, zeros, &one, &size, zeros, MPI_INFO_NULL, 0, &comm));
}

int main(void) {
  begin();
  MPI_Comm_set_errhandler(WORLD, MPI_ERRORS_RETURN);
  grid(2, (int[]){2, 3}, (int[]){0, 0});
  grid(3, (int[]){3, 1, 2}, (int[]){1, 1, 1});
  grid(3, (int[]){1, 5, 1}, (int[]){1, 0, 1});
  graph();
  for (int trial = 0; trial < 4; ++trial) random_graph(7 * trial, trial % 2);
  mistakes();
  MPI_Finalize();
  return 0;
}
