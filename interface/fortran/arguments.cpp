#include "interface/fortran/arguments.hpp"

#include <algorithm>

namespace lapse::interface::fortran {

int peers(int comm) {
  MPI_Comm handle = to_c<MPI_Comm>(comm);
  if (!handle || handle == MPI_COMM_NULL) return 0;
  int is_inter = 0;
  int size = 0;
  PMPI_Comm_test_inter(handle, &is_inter);
  (is_inter ? PMPI_Comm_remote_size : PMPI_Comm_size)(handle, &size);
  return size;
}

Degrees neighbours(int comm) {
  MPI_Comm handle = to_c<MPI_Comm>(comm);
  if (!handle || handle == MPI_COMM_NULL) return {};
  int topology = MPI_UNDEFINED;
  PMPI_Topo_test(handle, &topology);
  Degrees degrees;
  if (topology == MPI_CART) {
    int dimensions = 0;
    PMPI_Cartdim_get(handle, &dimensions);
    degrees.in = degrees.out = 2 * dimensions;
  } else if (topology == MPI_GRAPH) {
    int rank = 0;
    PMPI_Comm_rank(handle, &rank);
    PMPI_Graph_neighbors_count(handle, rank, &degrees.in);
    degrees.out = degrees.in;
  } else if (topology == MPI_DIST_GRAPH) {
    int weighted = 0;
    PMPI_Dist_graph_neighbors_count(handle, &degrees.in, &degrees.out, &weighted);
  }
  return degrees;
}

std::string trimmed(const char* text, int length) {
  const std::string_view all(text, std::max(length, 0));
  const std::size_t first = all.find_first_not_of(' ');
  if (first == std::string_view::npos) return "";
  return std::string(all.substr(first, all.find_last_not_of(' ') + 1 - first));
}

// Whatever C writes has a terminator, so there is none until then.
OutString::OutString(char* text, int length) : fortran_(text), length_(std::max(length, 0)) { c_.fill(' '); }

OutString::~OutString() {
  const auto* const end = std::ranges::find(c_, '\0');
  if (end == c_.end()) return;
  std::fill_n(fortran_, length_, ' ');
  std::string_view(c_.data(), end).copy(fortran_, length_);
}

std::vector<MPI_Aint> widened(const int* values, int length) {
  std::vector<MPI_Aint> wide = array_for<MPI_Aint>(length);
  std::copy_n(values, length, wide.begin());
  return wide;
}

}  // namespace lapse::interface::fortran
