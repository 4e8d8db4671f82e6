// The checks of arguments, by kind. Each returns what it was given, or throws an Error.
#pragma once

#include <algorithm>
#include <span>

#include "interface/datatypes/datatype.hpp"
#include "interface/datatypes/op.hpp"
#include "interface/mpi/communicator.hpp"
#include "interface/mpi/error.hpp"

namespace lapse::interface {

inline int checked_count(int count, const char* name) {
  if (count < 0) refuse(MPI_ERR_COUNT, name, " is negative (", count, ")");
  return count;
}

inline int checked_tag(int tag) {
  if (tag < 0) refuse(MPI_ERR_TAG, "the tag is negative (", tag, ")");
  return tag;
}

inline int checked_tag_or_any(int tag) { return tag == MPI_ANY_TAG ? tag : checked_tag(tag); }

inline int checked_rank(int rank, int size, const char* role = "rank", int code = MPI_ERR_RANK) {
  if (rank < 0 || rank >= size) refuse(code, role, " ", rank, " is not among the ranks 0 to ", size - 1);
  return rank;
}

inline int checked_destination(int rank, const Communicator& comm) {
  return rank == MPI_PROC_NULL ? rank : checked_rank(rank, comm.peers().size(), "destination");
}

inline int checked_source(int rank, const Communicator& comm) {
  return rank == MPI_PROC_NULL || rank == MPI_ANY_SOURCE ? rank
                                                         : checked_rank(rank, comm.peers().size(), "source");
}

inline int checked_root(int rank, const Communicator& comm) {
  if (comm.is_inter() && (rank == MPI_ROOT || rank == MPI_PROC_NULL)) return rank;
  return checked_rank(rank, comm.peers().size(), "root", MPI_ERR_ROOT);
}

inline void check_intra(const Communicator& comm) {
  if (comm.is_inter()) refuse(MPI_ERR_COMM, "an inter-communicator is not allowed here");
}

inline const void* not_in_place(const void* buffer, const char* name) {
  if (buffer == MPI_IN_PLACE) refuse(MPI_ERR_ARG, name, " cannot be MPI_IN_PLACE on this rank");
  return buffer;
}

Window& checked_window(MPI_Win handle);

template <class T>
T* checked_pointer(T* pointer, const char* name, int code = MPI_ERR_ARG) {
  if (!pointer) refuse(code, name, " is a null pointer");
  return pointer;
}

template <class T>
std::span<T> checked_array(T* first, int length, const char* name, int null_error) {
  if (length < 0) refuse(MPI_ERR_ARG, "the length of ", name, " is negative (", length, ")");
  return {length > 0 ? checked_pointer(first, name, null_error) : first, static_cast<std::size_t>(length)};
}

// Fills an array of the program's, which may have more or less room than there are values.
inline void copy_what_fits(std::span<const int> values, int* first, int room, const char* name) {
  const int length = std::min(room, static_cast<int>(values.size()));
  const std::span<int> array = checked_array(first, length, name, MPI_ERR_ARG);
  std::ranges::copy(values.first(array.size()), array.begin());
}

// A null pointer is also MPI_BOTTOM, which is right for a datatype of absolute addresses.
inline void check_buffer(const void* buffer, int count, const Datatype& type) {
  if (!buffer && count > 0 && type.size() > 0 && type.true_lower_bound() == 0) {
    refuse(MPI_ERR_BUFFER, "the buffer is a null pointer");
  }
}

}  // namespace lapse::interface
