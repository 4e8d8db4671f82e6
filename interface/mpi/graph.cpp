// Graph topologies, of which every rank knows the whole. As in Open MPI, ranks are never reordered.
#include <algorithm>

#include "interface/api/bodies.hpp"
#include "interface/mpi/topology.hpp"

namespace lapse::interface {
namespace {

const Graph& graph_of(const Communicator& comm) { return shape_of<Graph>(comm, "graph"); }

Graph checked_graph(const Communicator& comm, int nodes, const int* index, const int* edges) {
  check_intra(comm);
  if (nodes > comm.size()) refuse(MPI_ERR_ARG, "the graph has more nodes than the ", comm.size(), " ranks");
  const auto ends = checked_array(index, nodes, "index", MPI_ERR_ARG);
  if (ends.empty()) return {};
  if (ends.front() < 0 || !std::ranges::is_sorted(ends))
    refuse(MPI_ERR_ARG, "index must hold the running totals of the nodes' degrees");
  const auto targets = checked_array(edges, ends.back(), "edges", MPI_ERR_ARG);
  for (const int target : targets) checked_rank(target, nodes, "the end of an edge at", MPI_ERR_ARG);
  return {{ends.begin(), ends.end()}, {targets.begin(), targets.end()}};
}

std::span<const int> neighbors_in(const Graph& graph, int rank) {
  checked_rank(rank, static_cast<int>(graph.index.size()));
  const int first = rank == 0 ? 0 : graph.index[rank - 1];
  return std::span(graph.edges).subspan(first, graph.index[rank] - first);
}

}  // namespace

void mpi::graph_create(Communicator& comm, int nnodes, const int* index, const int* edges, int /*reorder*/,
                       MPI_Comm& newcomm) {
  Graph graph = checked_graph(comm, nnodes, index, edges);
  std::vector<int> neighbors;
  if (comm.rank() < nnodes)
    std::ranges::copy(neighbors_in(graph, comm.rank()), std::back_inserter(neighbors));
  newcomm =
      give_with_topology(comm.derive(comm.group().first(nnodes)), {std::move(graph), neighbors, neighbors});
}

void mpi::graph_map(Communicator& comm, int nnodes, const int* index, const int* edges, int& newrank) {
  if (checked_graph(comm, nnodes, index, edges).index.empty()) refuse(MPI_ERR_ARG, "the graph has no nodes");
  newrank = comm.rank() < nnodes ? comm.rank() : MPI_UNDEFINED;
}

void mpi::graphdims_get(Communicator& comm, int& nnodes, int& nedges) {
  nnodes = static_cast<int>(graph_of(comm).index.size());
  nedges = static_cast<int>(graph_of(comm).edges.size());
}

void mpi::graph_get(Communicator& comm, int maxindex, int maxedges, int* index, int* edges) {
  copy_what_fits(graph_of(comm).index, index, maxindex, "index");
  copy_what_fits(graph_of(comm).edges, edges, maxedges, "edges");
}

void mpi::graph_neighbors_count(Communicator& comm, int rank, int& nneighbors) {
  nneighbors = static_cast<int>(neighbors_in(graph_of(comm), rank).size());
}

void mpi::graph_neighbors(Communicator& comm, int rank, int maxneighbors, int* neighbors) {
  copy_what_fits(neighbors_in(graph_of(comm), rank), neighbors, maxneighbors, "neighbors");
}

void mpi::topo_test(Communicator& comm, int& status) {
  constexpr int kinds[] = {MPI_CART, MPI_GRAPH, MPI_DIST_GRAPH};
  status = comm.topology ? kinds[comm.topology->shape.index()] : MPI_UNDEFINED;
}

}  // namespace lapse::interface
