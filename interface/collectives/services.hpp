// The collectives that the library itself needs, to make communicators.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace lapse::interface {

class Communicator;
class Group;

std::uint32_t agree_on_maximum(Communicator& comm, std::uint32_t mine);

// Only the members of `among` call it, all with the same tag, which is not negative.
std::uint32_t agree_on_maximum(Communicator& comm, const Group& among, int tag, std::uint32_t mine);

// `all` has room for `mine` from every rank.
void gather_to_all(Communicator& comm, std::span<const std::byte> mine, std::span<std::byte> all);

}  // namespace lapse::interface
