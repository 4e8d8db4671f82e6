// Moves a schedule's units between memory and messages.
#include "interface/collectives/storage.hpp"

#include <vector>

#include "interface/api/arguments.hpp"

namespace lapse::interface::collectives {

Storage Storage::of_bytes(const void* base, std::size_t units, std::size_t bytes_each) {
  return regular(base, units, bytes_each, Datatype::of(MPI_BYTE));
}

Storage Storage::blocks(const void* base, int units, int count, const Datatype& type) {
  checked_count(count, "a count");
  if (units > 0) check_buffer(base, count, type);
  return regular(base, units, count, type);
}

Storage Storage::counted(const void* base, int units, const int* counts, const Datatype& type) {
  Storage storage = regular(base, units, 0, type);
  storage.counts_ = checked_array(counts, units, "the array of counts", MPI_ERR_ARG).data();
  for (int rank = 0; rank < units; ++rank) {
    if (counts[rank] < 0)
      refuse(MPI_ERR_COUNT, "the count for rank ", rank, " is negative (", counts[rank], ")");
  }
  return storage;
}

void Storage::set_types(const MPI_Datatype* types) {
  for (MPI_Datatype type :
       checked_array(types, static_cast<int>(units_), "the array of datatypes", MPI_ERR_ARG))
    Datatype::committed(type);
  types_ = types;
}

Storage Storage::varying(const void* base, int units, const int* counts, const int* displacements,
                         const Datatype& type) {
  Storage storage = counted(base, units, counts, type);
  storage.displacements_ =
      checked_array(displacements, units, "the array of displacements", MPI_ERR_ARG).data();
  return storage;
}

Storage Storage::varying(const void* base, int units, const int* counts, const int* byte_displacements,
                         const MPI_Datatype* types) {
  Storage storage = varying(base, units, counts, byte_displacements, Datatype::of(MPI_BYTE));
  storage.set_types(types);
  return storage;
}

Storage Storage::varying(const void* base, int units, const int* counts, const MPI_Aint* byte_displacements,
                         const MPI_Datatype* types) {
  Storage storage = counted(base, units, counts, Datatype::of(MPI_BYTE));
  storage.wide_displacements_ =
      checked_array(byte_displacements, units, "the array of displacements", MPI_ERR_ARG).data();
  storage.set_types(types);
  return storage;
}

Storage::Kept Storage::keep() {
  Kept kept;
  const auto keep_array = [this](auto& array, auto& copy) {
    if (array == nullptr) return;
    copy.assign(array, array + units_);
    array = copy.data();
  };
  keep_array(counts_, kept.counts);
  keep_array(displacements_, kept.displacements);
  keep_array(wide_displacements_, kept.wide_displacements);
  keep_array(types_, kept.types);
  const auto keep_type = [&](const Datatype& type) {
    if (!type.predefined()) kept.references.emplace_back(&type);
  };
  if (type_ != nullptr) keep_type(*type_);
  for (MPI_Datatype type : kept.types) keep_type(Datatype::of(type));
  return kept;
}

Items Storage::unit(std::size_t index) const {
  if (counts_ == nullptr) return run(index, 1);
  const MPI_Aint displacement =
      displacements_ != nullptr ? displacements_[index] : wide_displacements_[index];
  return {Datatype::displaced(base_, displacement * type_->extent()),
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
