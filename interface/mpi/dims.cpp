// MPI_Dims_create. Programs' results depend on the shape that it picks, so it picks Open MPI's.
#include <algorithm>
#include <functional>
#include <vector>

#include "interface/api/bodies.hpp"
#include "interface/mpi/error.hpp"

namespace lapse::interface {
namespace {

std::vector<int> prime_factors(int number) {
  std::vector<int> factors;
  for (int factor = 2; factor <= number / factor; ++factor) {
    for (; number % factor == 0; number /= factor) factors.push_back(factor);
  }
  if (number > 1) factors.push_back(number);
  return factors;
}

}  // namespace

// Each prime factor, the largest first, goes to the dimension that is smallest so far.
void mpi::dims_create(int nnodes, std::span<int> dims) {
  if (nnodes < 1) refuse(MPI_ERR_DIMS, "the number of ranks is ", nnodes);
  int rest = nnodes;
  for (const int size : dims) {
    if (size < 0 || (size > 0 && rest % size != 0)) {
      refuse(MPI_ERR_DIMS, "a dimension of ", size, " does not fit a grid of ", nnodes, " ranks");
    }
    if (size > 0) rest /= size;
  }
  std::vector<int> chosen(std::ranges::count(dims, 0), 1);
  if (chosen.empty() && rest != 1) refuse(MPI_ERR_DIMS, "the dimensions do not multiply to ", nnodes);
  for (auto factors = prime_factors(rest); !factors.empty(); factors.pop_back()) {
    *std::ranges::min_element(chosen) *= factors.back();
  }
  std::ranges::sort(chosen, std::greater());
  auto next = chosen.begin();
  for (int& size : dims) {
    if (size == 0) size = *next++;
  }
}

}  // namespace lapse::interface
