// Moves a schedule's units between memory and messages.
#include "interface/collectives/storage.hpp"

#include <vector>

#include "interface/api/arguments.hpp"

namespace lapse::interface::collectives {

Storage Storage::of_bytes(const void* base, std::size_t units, std::size_t bytes_each) {
  return regular(base, units, bytes_each, Datatype::of(MPI_BYTE));
}

Storage Storage::varying(const void* base, int units, const int* counts, const int* displacements,
                         const Datatype& type) {
  Storage storage = regular(base, units, 0, type);
  storage.counts_ = checked_pointer(counts, "the array of counts");
  storage.displacements_ = checked_pointer(displacements, "the array of displacements");
  for (int rank = 0; rank < units; ++rank) {
    if (counts[rank] < 0)
      refuse(MPI_ERR_COUNT, "the count for rank ", rank, " is negative (", counts[rank], ")");
  }
  return storage;
}

Storage Storage::varying(const void* base, int units, const int* counts, const int* byte_displacements,
                         const MPI_Datatype* types) {
  Storage storage = varying(base, units, counts, byte_displacements, Datatype::of(MPI_BYTE));
  storage.types_ = checked_pointer(types, "the array of datatypes");
  for (int rank = 0; rank < units; ++rank) Datatype::committed(types[rank]);
  return storage;
}

Items Storage::unit(std::size_t index) const {
  if (counts_ == nullptr) return run(index, 1);
  return {Datatype::displaced(base_, displacements_[index] * type_->extent()),
          static_cast<std::size_t>(counts_[index]), types_ != nullptr ? &Datatype::of(types_[index]) : type_};
}

void Storage::pack(Region region, std::byte* packed) const {
  for_each_run(region, [&](const Items& part) {
    part.type->pack(part.address, part.count, packed);
    packed += part.bytes();
  });
}

void Storage::unpack(std::span<const std::byte> packed, Region region) const {
  for_each_run(region, [&](const Items& part) {
    part.type->unpack(packed, part.address, part.count);
    packed = packed.subspan(std::min(part.bytes(), packed.size()));
  });
}

void copy(const Items& from, const Items& to) {
  const std::size_t bytes = from.bytes();
  if (from.contiguous() && to.contiguous()) {
    // Programs do pass their own block of the receive buffer in place of MPI_IN_PLACE.
    if (const std::size_t fitting = std::min(bytes, to.bytes()))
      std::memmove(to.first_byte(), from.first_byte(), fitting);
  } else if (from.contiguous()) {
    to.type->unpack({from.first_byte(), bytes}, to.address, to.count);
  } else if (to.contiguous() && bytes <= to.bytes()) {
    from.type->pack(from.address, from.count, to.first_byte());
  } else {
    std::vector<std::byte> packed(bytes);
    from.type->pack(from.address, from.count, packed.data());
    to.type->unpack(packed, to.address, to.count);
  }
}

}  // namespace lapse::interface::collectives
