// Distributed graph topologies, of which a rank knows only its own edges. Ranks are never reordered.
#include <algorithm>
#include <cstdint>

#include "interface/api/bodies.hpp"
#include "interface/collectives/services.hpp"
#include "interface/mpi/topology.hpp"

namespace lapse::interface {
namespace {

// Tells one of an edge's two ranks about it.
struct Notice {
  int addressee;
  int neighbor;
  int weight;
  int outgoing;
  int author;
  int number;  // among its author's edges
};

const DistributedGraph& graph_of(const Communicator& comm) {
  return shape_of<DistributedGraph>(comm, "distributed graph");
}

std::vector<int> checked_ranks(const Communicator& comm, const int* first, int length, const char* name) {
  const auto ranks = checked_array(first, length, name, MPI_ERR_ARG);
  for (const int rank : ranks) checked_rank(rank, comm.size(), "neighbour", MPI_ERR_ARG);
  return {ranks.begin(), ranks.end()};
}

// An edge without a weight has weight 1.
std::vector<int> checked_weights(const int* first, int length) {
  if (first == MPI_UNWEIGHTED) return std::vector<int>(length, 1);
  if (first == MPI_WEIGHTS_EMPTY && length > 0)
    refuse(MPI_ERR_ARG, "MPI_WEIGHTS_EMPTY was given for ", length, " edges");
  const auto weights = checked_array(first, length, "the array of weights", MPI_ERR_ARG);
  for (const int weight : weights) {
    if (weight < 0) refuse(MPI_ERR_ARG, "a weight is negative (", weight, ")");
  }
  return {weights.begin(), weights.end()};
}

// A notice hops 1, 2, 4, ... ranks ahead, as the bits of its distance say. So a rank holds only those that
// pass through it, and nothing for every rank.
void deliver(Communicator& comm, std::vector<Notice>& notices) {
  const std::int64_t size = comm.size();
  for (std::int64_t bit = 1; bit < size; bit *= 2) {
    const auto stays = [&](const Notice& notice) {
      return ((notice.addressee - comm.rank() + size) % size & bit) == 0;
    };
    const auto leaving = std::ranges::partition(notices, stays);
    const int ahead = static_cast<int>((comm.rank() + bit) % size);
    const int behind = static_cast<int>((comm.rank() - bit + size) % size);
    std::size_t ours = leaving.size();
    std::size_t theirs = 0;
    exchange(comm, bytes_within(ours), ahead, bytes_within(theirs), behind);
    std::vector<Notice> arriving(theirs);
    exchange(comm, std::as_bytes(std::span(leaving)), ahead, std::as_writable_bytes(std::span(arriving)),
             behind);
    notices.erase(leaving.begin(), leaving.end());
    notices.insert(notices.end(), arriving.begin(), arriving.end());
  }
}

}  // namespace

void mpi::dist_graph_create_adjacent(Communicator& comm, int indegree, const int* sources,
                                     const int* sourceweights, int outdegree, const int* destinations,
                                     const int* destweights, MPI_Info /*info*/, int /*reorder*/,
                                     MPI_Comm& newcomm) {
  check_intra(comm);
  Topology topology{.sources = checked_ranks(comm, sources, indegree, "sources"),
                    .destinations = checked_ranks(comm, destinations, outdegree, "destinations")};
  topology.shape =
      DistributedGraph{sourceweights != MPI_UNWEIGHTED || destweights != MPI_UNWEIGHTED,
                       checked_weights(sourceweights, indegree), checked_weights(destweights, outdegree)};
  newcomm = give_with_topology(comm.derive(&comm.group()), std::move(topology));
}

void mpi::dist_graph_create(Communicator& comm, int n, const int* nodes, const int* degrees,
                            const int* targets, const int* weights, MPI_Info /*info*/, int /*reorder*/,
                            MPI_Comm& newcomm) {
  check_intra(comm);
  const std::vector<int> listed = checked_ranks(comm, nodes, n, "sources");
  std::vector<int> from;
  for (std::size_t node = 0; const int degree : checked_array(degrees, n, "degrees", MPI_ERR_ARG)) {
    if (degree < 0) refuse(MPI_ERR_ARG, "a degree is negative (", degree, ")");
    from.insert(from.end(), degree, listed[node++]);
  }
  const int edges = static_cast<int>(from.size());
  const std::vector<int> to = checked_ranks(comm, targets, edges, "destinations");
  const std::vector<int> weight = checked_weights(weights, edges);
  std::vector<Notice> notices;
  for (int edge = 0; edge < edges; ++edge) {
    notices.push_back({from[edge], to[edge], weight[edge], 1, comm.rank(), edge});
    notices.push_back({to[edge], from[edge], weight[edge], 0, comm.rank(), edge});
  }
  deliver(comm, notices);

  // Both ends list parallel edges in the same order, which pairs up their messages.
  std::ranges::sort(notices, {},
                    [](const Notice& notice) { return std::pair(notice.author, notice.number); });
  Topology topology{.shape = DistributedGraph{.weighted = weights != MPI_UNWEIGHTED}};
  auto& graph = std::get<DistributedGraph>(topology.shape);
  for (const Notice& notice : notices) {
    (notice.outgoing ? topology.destinations : topology.sources).push_back(notice.neighbor);
    (notice.outgoing ? graph.destination_weights : graph.source_weights).push_back(notice.weight);
  }
  newcomm = give_with_topology(comm.derive(&comm.group()), std::move(topology));
}

void mpi::dist_graph_neighbors_count(Communicator& comm, int& indegree, int& outdegree, int& weighted) {
  weighted = graph_of(comm).weighted;
  indegree = static_cast<int>(comm.topology->sources.size());
  outdegree = static_cast<int>(comm.topology->destinations.size());
}

void mpi::dist_graph_neighbors(Communicator& comm, int maxindegree, int* sources, int* sourceweights,
                               int maxoutdegree, int* destinations, int* destweights) {
  const DistributedGraph& graph = graph_of(comm);
  copy_what_fits(comm.topology->sources, sources, maxindegree, "sources");
  copy_what_fits(comm.topology->destinations, destinations, maxoutdegree, "destinations");
  const auto wanted = [&](const int* weights) {
    return graph.weighted && weights != MPI_UNWEIGHTED && weights != MPI_WEIGHTS_EMPTY;
  };
  if (wanted(sourceweights))
    copy_what_fits(graph.source_weights, sourceweights, maxindegree, "sourceweights");
  if (wanted(destweights))
    copy_what_fits(graph.destination_weights, destweights, maxoutdegree, "destweights");
}

}  // namespace lapse::interface
