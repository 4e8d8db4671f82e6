// All that an algorithm, or the choice of one, may know about a call of a collective.
#pragma once

#include <cstddef>
#include <span>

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

// Peers below zero stand for nobody.
struct Neighbors {
  std::span<const int> sources;
  std::span<const int> destinations;
  bool along_axes = false;  // they come in pairs: below and above on each axis of a grid
};

struct Call {
  int rank = 0;
  int size = 1;
  int remote_size = 0;  // of an inter-communicator's other group, whose ranks are the peers from `size` on
  int root = 0;         // a peer
  bool commutative = true;
  bool nonblocking = false;
  bool root_may_write = false;            // to the buffer that it broadcasts
  const std::uint8_t* choices = nullptr;  // of the machine, for each collective: see catalogue.hpp
  // With MPI_IN_PLACE both lie in one buffer. A broadcast has only an output.
  Region input;
  Region output;
  // Of a whole vector in a broadcast, a reduction or an allgatherv; else of one block.
  std::size_t bytes = 0;
  std::size_t remote_bytes = 0;  // all that the other group gives each rank, in an allgather or allreduce
  Partition partition;           // of the input, in the scatters and reduce-scatters
  Neighbors neighbors;

  bool inter() const { return remote_size != 0; }
  int remote(int remote_rank) const { return size + remote_rank; }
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
