// Where a datatype's bytes lie in memory, and how they are packed for a message.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <optional>
#include <span>

#include "interface/api/types.hpp"
#include "interface/mpi/handle.hpp"

namespace lapse::interface {

// So many items of a datatype, each an extent after the last.
struct Block {
  MPI_Aint displacement = 0;
  MPI_Aint count = 0;
  const Datatype* type = nullptr;
};

// How external32 stores a number, apart from the order of its bytes.
enum class Coding : std::uint8_t { same, narrowed, narrowed_unsigned, extended };

// A datatype is a list of blocks, repeated at a stride: a vector of any length has one block.
struct Layout {
  std::span<const Block> blocks;  // none in a basic datatype
  MPI_Aint repeats = 1;
  MPI_Aint stride = 0;

  std::size_t size = 0;
  std::size_t elements = 0;  // of basic datatypes
  MPI_Aint lower = 0, upper = 0;
  MPI_Aint true_lower = 0, true_upper = 0;
  MPI_Aint alignment = 1;
  bool lower_is_set = false, upper_is_set = false;  // by the program, so that it sticks
  bool dense = true;                                // one item's bytes are adjacent and in order

  // Of each number in a basic datatype, of which a complex one has two.
  std::uint8_t width = 1;
  Coding coding = Coding::same;
};

class Datatype : public ompi_datatype_t {
 public:
  constexpr Datatype(const Handle& handle, const Layout& layout)
      : ompi_datatype_t{handle}, layout_(layout), committed_(handle.predefined()) {}

  // Both throw an Error for a null handle.
  static const Datatype& of(MPI_Datatype handle);
  static const Datatype& committed(MPI_Datatype handle);
  MPI_Datatype handle() const;
  void destroy() const;

  const Layout& layout() const { return layout_; }
  std::size_t size() const { return layout_.size; }
  MPI_Aint lower_bound() const { return layout_.lower; }
  MPI_Aint extent() const { return layout_.upper - layout_.lower; }
  MPI_Aint true_lower_bound() const { return layout_.true_lower; }
  MPI_Aint true_extent() const { return layout_.true_upper - layout_.true_lower; }
  bool is_committed() const { return committed_; }

  // Whether so many items are their own packed form, starting at the true lower bound.
  bool contiguous(std::size_t count) const {
    return count == 0 || (layout_.dense && (count == 1 || extent() == static_cast<MPI_Aint>(size())));
  }

  // Writes `count * size()` bytes. Neither this nor `unpack` charges any time.
  void pack(const void* buffer, std::size_t count, std::byte* packed) const {
    if (!contiguous(count)) return gather(buffer, count, packed);
    if (count * size() > 0) std::memcpy(packed, displaced(buffer, layout_.true_lower), count * size());
  }

  // Stops at the end of `packed` or after `count` items, whichever comes first.
  void unpack(std::span<const std::byte> packed, void* buffer, std::size_t count) const {
    const std::size_t bytes = std::min(packed.size(), count * size());
    if (!contiguous(count)) return scatter(packed.first(bytes), buffer, count);
    if (bytes > 0) std::memcpy(displaced(buffer, layout_.true_lower), packed.data(), bytes);
  }

  // Shows `visit` the displacement and length of each stretch of one item, in packing order.
  void for_each_stretch(const std::function<void(MPI_Aint, MPI_Aint)>& visit) const;

  // The basic elements in so many packed bytes, unless those end inside one.
  std::optional<std::size_t> elements_in(std::size_t bytes) const;
  std::size_t bytes_in(std::size_t elements) const;

  // Adds as integers, since the buffer may be MPI_BOTTOM.
  static std::byte* displaced(const void* buffer, MPI_Aint displacement) {
    return reinterpret_cast<std::byte*>(reinterpret_cast<MPI_Aint>(buffer) + displacement);
  }

 protected:
  Layout layout_;
  bool committed_;

 private:
  void gather(const void* buffer, std::size_t count, std::byte* packed) const;
  void scatter(std::span<const std::byte> packed, void* buffer, std::size_t count) const;
};

}  // namespace lapse::interface
