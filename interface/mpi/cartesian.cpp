// Cartesian topologies. Ranks fill a grid in row-major order and, as in Open MPI, are never reordered.
#include <cstdint>

#include "interface/api/bodies.hpp"
#include "interface/mpi/topology.hpp"

namespace lapse::interface {
namespace {

const Grid& grid_of(const Communicator& comm) { return shape_of<Grid>(comm, "Cartesian"); }

int ranks_in(std::span<const int> dims, const Communicator& comm) {
  check_intra(comm);
  int ranks = 1;
  for (const int size : dims) {
    if (size <= 0) refuse(MPI_ERR_ARG, "a dimension has size ", size);
    if (size > comm.size() / ranks)
      refuse(MPI_ERR_ARG, "the grid has more places than the ", comm.size(), " ranks");
    ranks *= size;
  }
  return ranks;
}

// The difference in rank between neighbours along an axis.
int stride_of(const Grid& grid, std::size_t axis) {
  int stride = 1;
  while (++axis < grid.size()) stride *= grid[axis].size;
  return stride;
}

int coordinate_of(const Grid& grid, std::size_t axis, int rank) {
  return rank / stride_of(grid, axis) % grid[axis].size;
}

std::optional<int> wrapped(const Axis& axis, std::int64_t coordinate) {
  if (!axis.periodic && (coordinate < 0 || coordinate >= axis.size)) return std::nullopt;
  return static_cast<int>((coordinate % axis.size + axis.size) % axis.size);
}

// Adds the ranks that lie from `rank` along the axes that remain, from `axis` on.
void add_slice(Group::Builder& members, const Communicator& comm, const int* remain, std::size_t axis,
               int rank) {
  const Grid& grid = grid_of(comm);
  while (axis < grid.size() && !remain[axis]) ++axis;
  if (axis == grid.size()) return members.add(comm.member(rank));
  const int stride = stride_of(grid, axis);
  if (std::none_of(remain + axis + 1, remain + grid.size(), std::identity())) {
    return members.add(comm.group(), rank, stride, grid[axis].size);
  }
  for (int i = 0; i < grid[axis].size; ++i) add_slice(members, comm, remain, axis + 1, rank + i * stride);
}

int neighbor_of(int rank, const Grid& grid, std::size_t axis, std::int64_t distance) {
  const int here = coordinate_of(grid, axis, rank);
  const auto there = wrapped(grid[axis], here + distance);
  return there ? rank + (*there - here) * stride_of(grid, axis) : MPI_PROC_NULL;
}

MPI_Comm with_grid(Communicator& parent, const Ref<const Group>& members, Grid grid) {
  Ref<Communicator> comm = parent.derive(members);
  std::vector<int> neighbors;
  for (std::size_t axis = 0; comm && axis < grid.size(); ++axis) {
    for (const int distance : {-1, 1}) neighbors.push_back(neighbor_of(comm->rank(), grid, axis, distance));
  }
  return give_with_topology(std::move(comm), {std::move(grid), neighbors, neighbors});
}

}  // namespace

void mpi::cart_create(Communicator& comm, std::span<const int> dims, std::span<const int> periods,
                      int /*reorder*/, MPI_Comm& newcomm) {
  const Ref<const Group> members = comm.group().first(ranks_in(dims, comm));
  Grid grid;
  for (std::size_t axis = 0; axis < dims.size(); ++axis) grid.push_back({dims[axis], periods[axis] != 0});
  newcomm = with_grid(comm, members, std::move(grid));
}

void mpi::cart_sub(Communicator& comm, const int* remain_dims, MPI_Comm& newcomm) {
  const Grid& grid = grid_of(comm);
  if (!grid.empty()) checked_pointer(remain_dims, "remain_dims");
  Grid remaining;
  int corner = comm.rank();
  for (std::size_t axis = 0; axis < grid.size(); ++axis) {
    if (!remain_dims[axis]) continue;
    remaining.push_back(grid[axis]);
    corner -= coordinate_of(grid, axis, corner) * stride_of(grid, axis);
  }
  Group::Builder members;
  add_slice(members, comm, remain_dims, 0, corner);
  newcomm = with_grid(comm, members.finish(), std::move(remaining));
}

void mpi::cart_map(Communicator& comm, std::span<const int> dims, std::span<const int> /*periods*/,
                   int& newrank) {
  newrank = comm.rank() < ranks_in(dims, comm) ? comm.rank() : MPI_UNDEFINED;
}

void mpi::cartdim_get(Communicator& comm, int& ndims) { ndims = static_cast<int>(grid_of(comm).size()); }

void mpi::cart_get(Communicator& comm, std::span<int> dims, std::span<int> periods, std::span<int> coords) {
  const Grid& grid = grid_of(comm);
  for (std::size_t axis = 0; axis < std::min(grid.size(), dims.size()); ++axis) {
    dims[axis] = grid[axis].size;
    periods[axis] = grid[axis].periodic;
  }
  cart_coords(comm, comm.rank(), coords);
}

void mpi::cart_coords(Communicator& comm, int rank, std::span<int> coords) {
  const Grid& grid = grid_of(comm);
  checked_rank(rank, comm.size());
  for (std::size_t axis = 0; axis < std::min(grid.size(), coords.size()); ++axis) {
    coords[axis] = coordinate_of(grid, axis, rank);
  }
}

void mpi::cart_rank(Communicator& comm, const int* coords, int& rank) {
  const Grid& grid = grid_of(comm);
  int place = 0;
  for (std::size_t axis = 0; axis < grid.size(); ++axis) {
    const auto coordinate = wrapped(grid[axis], checked_pointer(coords, "coords")[axis]);
    if (!coordinate) refuse(MPI_ERR_ARG, "coordinate ", coords[axis], " is outside dimension ", axis);
    place = place * grid[axis].size + *coordinate;
  }
  rank = place;
}

void mpi::cart_shift(Communicator& comm, int direction, int disp, int& rank_source, int& rank_dest) {
  const Grid& grid = grid_of(comm);
  if (direction < 0 || direction >= std::ssize(grid)) {
    refuse(MPI_ERR_DIMS, "there is no dimension ", direction, " among ", grid.size());
  }
  rank_source = neighbor_of(comm.rank(), grid, direction, -std::int64_t{disp});
  rank_dest = neighbor_of(comm.rank(), grid, direction, disp);
}

}  // namespace lapse::interface
