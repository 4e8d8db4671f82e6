#include "interface/datatypes/external.hpp"

#include <bit>
#include <limits>
#include <unordered_map>

#include "interface/datatypes/derived.hpp"

namespace lapse::interface {
namespace {

static_assert(std::endian::native == std::endian::little);

#if defined(__x86_64__)
using Quadruple = __float128;
#else
using Quadruple = long double;
#endif

// Calls `convert(address, layout, count)` for each stretch of equal numbers, in packing order.
template <class Convert>
void walk(const Datatype& type, std::byte* origin, MPI_Aint count, Convert& convert) {
  const Layout& layout = type.layout();
  if (layout.size == 0) return;
  if (layout.blocks.empty()) return convert(origin, layout, count * layout.size / layout.width);
  for (MPI_Aint item = 0; item < count; ++item) {
    for (MPI_Aint repeat = 0; repeat < layout.repeats; ++repeat) {
      for (const auto& [displacement, length, part] : layout.blocks) {
        const MPI_Aint start = item * type.extent() + repeat * layout.stride + displacement;
        walk(*part, Datatype::displaced(origin, start), length, convert);
      }
    }
  }
}

template <class From, class To>
void convert_in_place(std::byte* number) {
  From from{};
  std::memcpy(&from, number, sizeof from);
  std::memset(number, 0, sizeof from);
  const auto to = static_cast<To>(from);
  // The rest of an x87 number is padding, which must not carry what was on the stack.
  std::memcpy(number, &to,
              std::same_as<To, long double> && std::numeric_limits<To>::digits == 64 ? 10 : sizeof to);
}

std::size_t external_width(const Layout& number) {
  const bool narrowed = number.coding == Coding::narrowed || number.coding == Coding::narrowed_unsigned;
  return narrowed ? 4 : number.width;
}

// The others give displacements in bytes, which the program must already have worked out for the file.
bool counts_in_items(int combiner) {
  constexpr int combiners[] = {MPI_COMBINER_DUP,     MPI_COMBINER_CONTIGUOUS,    MPI_COMBINER_VECTOR,
                               MPI_COMBINER_INDEXED, MPI_COMBINER_INDEXED_BLOCK, MPI_COMBINER_SUBARRAY,
                               MPI_COMBINER_DARRAY};
  return std::ranges::find(combiners, combiner) != std::end(combiners);
}

class Narrower {
 public:
  // `item` is the datatype in whose extents the displacements were given, if any.
  const Datatype& form_of(const Datatype& type, const Datatype* item) {
    if (type.predefined()) {
      MPI_Datatype handle = type.handle();
      if (handle == MPI_LONG || handle == MPI_UNSIGNED_LONG) return Datatype::of(MPI_INT);
      return handle == MPI_LONG_INT ? Datatype::of(MPI_2INT) : Datatype::of(handle);
    }
    Ref<const Datatype>& form = forms_[&type];
    if (!form) form = rebuild(static_cast<const Derived&>(type), item);
    return *form;
  }

 private:
  Ref<const Datatype> rebuild(const Derived& type, const Datatype* item) {
    if (type.recipe)
      item = counts_in_items(type.recipe->combiner) ? type.recipe->datatypes[0].get() : nullptr;
    const Layout& layout = type.layout();
    const auto unchanged = [&](const Block& block) { return &form_of(*block.type, item) == block.type; };
    if (std::ranges::all_of(layout.blocks, unchanged)) return &type;

    const auto scaled = [&](MPI_Aint bytes) {
      return item && item->extent() != 0 ? bytes / item->extent() * form_of(*item, nullptr).extent() : bytes;
    };
    const Ref<Derived> form = make<Derived>();
    for (const Block& block : layout.blocks) {
      form->add(scaled(block.displacement), block.count, form_of(*block.type, item));
    }
    form->repeat(layout.repeats, scaled(layout.stride));
    // Bounds that come from the item have come with its form. Those of an array or a resize have not.
    const int combiner = type.recipe ? type.recipe->combiner : MPI_COMBINER_SUBARRAY;
    const bool own_bounds = !item || combiner == MPI_COMBINER_SUBARRAY || combiner == MPI_COMBINER_DARRAY;
    if (layout.upper_is_set && own_bounds) form->resize(scaled(layout.lower), scaled(type.extent()));
    return form;
  }

  std::unordered_map<const Datatype*, Ref<const Datatype>> forms_;
};

}  // namespace

Ref<const Datatype> external_form(const Datatype& type) { return &Narrower().form_of(type, nullptr); }

void pack_external32(const void* buffer, std::size_t count, const Datatype& type, std::byte* packed) {
  auto convert = [&](const std::byte* from, const Layout& number, std::size_t numbers) {
    const std::size_t width = external_width(number);
    for (; numbers > 0; --numbers, from += number.width, packed += width) {
      std::memcpy(packed, from, width);
      if (number.coding == Coding::extended) convert_in_place<long double, Quadruple>(packed);
      std::reverse(packed, packed + width);
    }
  };
  walk(type, Datatype::displaced(buffer, 0), static_cast<MPI_Aint>(count), convert);
}

std::size_t unpack_external32(std::span<const std::byte> packed, void* buffer, std::size_t count,
                              const Datatype& type) {
  std::size_t stored = 0;
  auto convert = [&](std::byte* to, const Layout& number, std::size_t numbers) {
    const std::size_t width = external_width(number);
    for (; numbers > 0 && packed.size() >= width; --numbers, to += number.width, stored += number.width) {
      const bool negative = number.coding == Coding::narrowed && packed[0] >= std::byte{0x80};
      std::ranges::reverse_copy(packed.first(width), to);
      std::memset(to + width, negative ? 0xff : 0, number.width - width);
      if (number.coding == Coding::extended) convert_in_place<Quadruple, long double>(to);
      packed = packed.subspan(width);
    }
    if (numbers > 0) packed = {};
  };
  walk(type, static_cast<std::byte*>(buffer), static_cast<MPI_Aint>(count), convert);
  return stored;
}

}  // namespace lapse::interface
