// The virtual topology of a communicator, as one of its ranks sees it.
#pragma once

#include <variant>
#include <vector>

#include "interface/api/arguments.hpp"

namespace lapse::interface {

struct Axis {
  int size = 1;
  bool periodic = false;
};
using Grid = std::vector<Axis>;

// As MPI_Graph_create is given it.
struct Graph {
  std::vector<int> index;
  std::vector<int> edges;
};

struct DistributedGraph {
  bool weighted = false;
  std::vector<int> source_weights;
  std::vector<int> destination_weights;
};

struct Topology {
  std::variant<Grid, Graph, DistributedGraph> shape;
  // The rank's neighbours. At the edge of a grid some are MPI_PROC_NULL.
  std::vector<int> sources;
  std::vector<int> destinations;
};

template <class Shape>
const Shape& shape_of(const Communicator& comm, const char* name) {
  check_intra(comm);
  const Shape* shape = comm.topology ? std::get_if<Shape>(&comm.topology->shape) : nullptr;
  if (shape == nullptr) refuse(MPI_ERR_TOPOLOGY, "the communicator has no ", name, " topology");
  return *shape;
}

// Gives the program a new communicator, which may be null, with this topology.
inline MPI_Comm give_with_topology(Ref<Communicator> comm, Topology topology) {
  if (comm) comm->topology = std::make_shared<const Topology>(std::move(topology));
  return give_to_program(std::move(comm));
}

}  // namespace lapse::interface
