#include "interface/datatypes/datatype.hpp"

namespace lapse::interface {
namespace {

// Calls `copy(address, bytes)` for each stretch of `count` items in packing order, while it returns true.
template <class Copy>
bool walk(const Datatype& type, MPI_Aint origin, MPI_Aint count, Copy& copy) {
  const Layout& layout = type.layout();
  if (layout.size == 0) return true;
  if (type.contiguous(count)) return copy(origin + layout.true_lower, count * layout.size);
  for (MPI_Aint item = 0; item < count; ++item, origin += type.extent()) {
    if (layout.dense) {
      if (!copy(origin + layout.true_lower, layout.size)) return false;
      continue;
    }
    for (MPI_Aint repeat = 0; repeat < layout.repeats; ++repeat) {
      for (const auto& [displacement, length, part] : layout.blocks) {
        const MPI_Aint start = origin + repeat * layout.stride + displacement;
        const bool more = part->contiguous(length)
                              ? copy(start + part->true_lower_bound(), length * part->size())
                              : walk(*part, start, length, copy);
        if (!more) return false;
      }
    }
  }
  return true;
}

// Strided data mostly comes in single numbers, which are not worth a call.
void copy_bytes(void* to, const void* from, std::size_t bytes) {
  if (bytes == 8) {
    std::memcpy(to, from, 8);
  } else if (bytes == 4) {
    std::memcpy(to, from, 4);
  } else if (bytes > 0) {
    std::memcpy(to, from, bytes);
  }
}

using Measure = std::size_t Layout::*;

// Converts the length of a prefix of the packed form from one measure to the other.
std::optional<std::size_t> convert(const Layout& layout, std::size_t amount, Measure from, Measure to) {
  if (layout.size == 0) return 0;
  std::size_t result = amount / layout.*from * layout.*to;
  amount %= layout.*from;
  if (amount == 0) return result;
  const std::size_t per_repeat = layout.*from / layout.repeats;
  result += amount / per_repeat * (layout.*to / layout.repeats);
  amount %= per_repeat;
  for (const Block& block : layout.blocks) {
    const Layout& part = block.type->layout();
    if (amount < block.count * part.*from) {
      const auto rest = convert(part, amount, from, to);
      return rest ? std::optional(result + *rest) : std::nullopt;
    }
    amount -= block.count * part.*from;
    result += block.count * part.*to;
  }
  return std::nullopt;
}

}  // namespace

void Datatype::gather(const void* buffer, std::size_t count, std::byte* packed) const {
  auto copy = [&](MPI_Aint offset, std::size_t bytes) {
    copy_bytes(packed, displaced(buffer, offset), bytes);
    packed += bytes;
    return true;
  };
  walk(*this, 0, static_cast<MPI_Aint>(count), copy);
}

void Datatype::scatter(std::span<const std::byte> packed, void* buffer, std::size_t count) const {
  auto copy = [&](MPI_Aint offset, std::size_t bytes) {
    bytes = std::min(bytes, packed.size());
    copy_bytes(displaced(buffer, offset), packed.data(), bytes);
    packed = packed.subspan(bytes);
    return !packed.empty();
  };
  walk(*this, 0, static_cast<MPI_Aint>(count), copy);
}

void Datatype::for_each_stretch(const std::function<void(MPI_Aint, MPI_Aint)>& visit) const {
  auto show = [&](MPI_Aint offset, std::size_t bytes) {
    visit(offset, static_cast<MPI_Aint>(bytes));
    return true;
  };
  walk(*this, 0, 1, show);
}

std::optional<std::size_t> Datatype::elements_in(std::size_t bytes) const {
  return convert(layout_, bytes, &Layout::size, &Layout::elements);
}

std::size_t Datatype::bytes_in(std::size_t elements) const {
  return convert(layout_, elements, &Layout::elements, &Layout::size).value_or(0);
}

}  // namespace lapse::interface
