// The collectives that the library itself needs, to make communicators.
#pragma once

#include <mpi.h>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

namespace lapse::interface {

class Communicator;
class Group;

template <class T>
std::span<std::byte> bytes_within(T& object) {
  return std::as_writable_bytes(std::span(&object, 1));
}

// On an inter-communicator these two span both groups, in the order of `Communicator::everyone`.
std::uint32_t agree_on_maximum(Communicator& comm, std::uint32_t mine);
// `all` has room for `mine` from every rank.
void gather_to_all(Communicator& comm, std::span<const std::byte> mine, std::span<std::byte> all);

// In the background: `value`, which lies in `made`, becomes the maximum.
MPI_Request start_agreeing_on_maximum(Communicator& comm, Communicator& made, std::uint32_t& value);

// Only the members of `among` call it, all with the same tag, which is not negative.
std::uint32_t agree_on_maximum(Communicator& comm, const Group& among, int tag, std::uint32_t mine);

// These stay within the communicator's own group. `all` matters only on rank 0.
void broadcast(Communicator& comm, std::span<std::byte> data, int root);
void gather_to_first(Communicator& comm, std::span<const std::byte> mine, std::span<std::byte> all);
void scatter_from_first(Communicator& comm, std::span<const std::byte> all, std::span<std::byte> mine);

// Sends and receives at once, in the collectives' context. Either peer may be MPI_PROC_NULL, and a message
// of no bytes is left out. Ranks that are not in one collective on `comm` must agree on a tag.
void exchange(Communicator& comm, std::span<const std::byte> out, int to, std::span<std::byte> in, int from,
              std::optional<int> tag = std::nullopt);

}  // namespace lapse::interface
