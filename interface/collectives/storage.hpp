// Where in memory the units of a schedule's buffer lie.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "interface/collectives/schedule.hpp"
#include "interface/datatypes/datatype.hpp"

namespace lapse::interface::collectives {

// So many items of a datatype at an address.
struct Items {
  void* address = nullptr;
  std::size_t count = 0;
  const Datatype* type = nullptr;

  std::size_t bytes() const { return count * type->size(); }
  bool contiguous() const { return type->contiguous(count); }
  std::byte* first_byte() const { return Datatype::displaced(address, type->true_lower_bound()); }
};

// What a region amounts to in a message.
struct Load {
  std::size_t bytes = 0;
  std::size_t scattered_bytes = 0;  // those that take packing
};

class Storage {
 public:
  Storage() = default;

  // Each unit is `count` items, right after those of the unit before.
  static Storage regular(const void* base, std::size_t units, std::size_t count, const Datatype& type);
  static Storage of_bytes(const void* base, std::size_t units, std::size_t bytes_each);
  // These check the program's arguments. The varying ones are for the collectives whose names end in v and w.
  static Storage blocks(const void* base, int units, int count, const Datatype& type);
  static Storage varying(const void* base, int units, const int* counts, const int* displacements,
                         const Datatype& type);
  static Storage varying(const void* base, int units, const int* counts, const int* byte_displacements,
                         const MPI_Datatype* types);
  static Storage varying(const void* base, int units, const int* counts, const MPI_Aint* byte_displacements,
                         const MPI_Datatype* types);

  struct Kept {
    std::vector<int> counts;
    std::vector<int> displacements;
    std::vector<MPI_Aint> wide_displacements;
    std::vector<MPI_Datatype> types;
    std::vector<Ref<const Datatype>> references;
  };
  // From now on it depends on the result, and no longer on the program's arrays and handles.
  Kept keep();

  std::size_t units() const { return units_; }
  std::size_t bytes() const { return load({.count = units_}).bytes; }
  Items unit(std::size_t index) const;

  // Visits the region's items in order, in as few runs as the arguments allow.
  void for_each_run(Region region, auto visit) const {
    if (region.count == 0) return;
    if (counts_ != nullptr) {
      for (std::size_t index = region.first; index < region.first + region.count; ++index) {
        visit(unit(index < units_ ? index : index - units_));
      }
      return;
    }
    const std::size_t before_end = std::min(region.count, units_ - region.first);
    if (before_end > 0) visit(run(region.first, before_end));
    if (before_end < region.count) visit(run(0, region.count - before_end));
  }

  // For a region that is one run: it has one unit, or is regular and does not wrap.
  Items items(Region region) const {
    return counts_ != nullptr ? unit(region.first) : run(region.first, region.count);
  }

  Load load(Region region) const {
    Load sum;
    for_each_run(region, [&](const Items& part) {
      sum.bytes += part.bytes();
      if (!part.contiguous()) sum.scattered_bytes += part.bytes();
    });
    return sum;
  }

  void pack(Region region, std::byte* packed) const;
  // Stops at the end of `packed` or of the region, whichever comes first.
  void unpack(std::span<const std::byte> packed, Region region) const;

 private:
  static Storage counted(const void* base, int units, const int* counts, const Datatype& type);
  void set_types(const MPI_Datatype* types);

  Items run(std::size_t first, std::size_t units) const {
    return {Datatype::displaced(base_, static_cast<MPI_Aint>(first * count_) * type_->extent()),
            units * count_, type_};
  }

  const void* base_ = nullptr;
  std::size_t units_ = 0;
  std::size_t count_ = 0;
  const Datatype* type_ = nullptr;
  const int* counts_ = nullptr;
  const int* displacements_ = nullptr;
  const MPI_Aint* wide_displacements_ = nullptr;
  const MPI_Datatype* types_ = nullptr;
};

inline Storage Storage::regular(const void* base, std::size_t units, std::size_t count,
                                const Datatype& type) {
  Storage storage;
  storage.base_ = base;
  storage.units_ = units;
  storage.count_ = count;
  storage.type_ = &type;
  return storage;
}

// Stops at the end of either.
void copy(const Items& from, const Items& to);

}  // namespace lapse::interface::collectives
