// All that an algorithm, or the choice of one, may know about a call of a collective.
#pragma once

#include <cstddef>

#include "interface/collectives/schedule.hpp"

namespace lapse::interface::collectives {

// Cuts a vector into one share for each rank.
struct Partition {
  std::size_t each = 0;
  std::size_t longer = 0;               // so many shares at the front have one unit more
  const std::size_t* starts = nullptr;  // if set, lists where each share starts, and then the end

  static Partition evenly(std::size_t units, int ranks) { return {units / ranks, units % ranks}; }

  std::size_t start(std::size_t rank) const {
    if (starts != nullptr) return starts[rank];
    return rank * each + (rank < longer ? rank : longer);
  }
  // The shares of the ranks from `first` up to, and without, `end`.
  Region shares(Region vector, int first, int end) const {
    return vector.part(start(first), start(end) - start(first));
  }
  Region share(Region vector, int rank) const { return shares(vector, rank, rank + 1); }
};

struct Call {
  int rank = 0;
  int size = 1;
  int root = 0;
  bool commutative = true;
  // With MPI_IN_PLACE both lie in one buffer. A broadcast has only an output.
  Region input;
  Region output;
  // Of a whole vector in a broadcast, reduce, allreduce, reduce_scatter or allgatherv; else of one block.
  std::size_t bytes = 0;
  Partition partition;  // of the input, in the scatters and reduce-scatters

  bool in_place() const { return input.buffer == output.buffer; }
  // The rank so many places on in the ring of all ranks, for distances from -size to size.
  int ahead(int distance) const { return wrap(rank + distance); }
  // Trees number the ranks from their root.
  int place() const { return wrap(rank - root); }
  int rank_at(int a_place) const { return wrap(root + a_place); }

  int wrap(int number) const {
    if (number < 0) return number + size;
    return number < size ? number : number - size;
  }
};

// It gives the right result for any call of its collective, if need be by turning to another algorithm.
using Algorithm = void(Schedule&, const Call&);

}  // namespace lapse::interface::collectives
