// MPI's constructors of datatypes.
#include <vector>

#include "interface/api/arguments.hpp"
#include "interface/api/bodies.hpp"
#include "interface/datatypes/derived.hpp"
#include "interface/datatypes/predefined.hpp"
#include "interface/mpi/attributes.hpp"

namespace lapse::interface {
namespace {

using Ints = std::span<const int>;
using Addresses = std::span<const MPI_Aint>;

// Lists numbers and arrays one after the other.
template <class... Parts>
std::vector<int> listed(const Parts&... parts) {
  std::vector<int> all;
  const auto append = [&]<class Part>(const Part& part) {
    if constexpr (std::integral<Part>) {
      all.push_back(static_cast<int>(part));
    } else {
      for (const int number : part) all.push_back(number);
    }
  };
  (append(parts), ...);
  return all;
}

std::vector<MPI_Aint> copied(Addresses addresses) { return {addresses.begin(), addresses.end()}; }

MPI_Datatype publish(Ref<Derived> type, Recipe recipe) {
  type->recipe = std::make_shared<const Recipe>(std::move(recipe));
  return give_to_program(std::move(type));
}

int checked_length(int length) {
  if (length < 0) refuse(MPI_ERR_ARG, "a block's length is negative (", length, ")");
  return length;
}

Ref<Derived> strided(int count, int length, MPI_Aint stride, const Datatype& old) {
  Ref<Derived> type = make<Derived>();
  if (count == 0) return type;
  type->add(0, checked_length(length), old);
  type->repeat(count, stride);
  return type;
}

// There is a length for each displacement, or one for all.
template <class Displacement>
Ref<Derived> indexed(Ints lengths, std::span<const Displacement> displacements, MPI_Aint unit,
                     const Datatype& old) {
  Ref<Derived> type = make<Derived>();
  for (std::size_t i = 0; i < displacements.size(); ++i) {
    type->add(displacements[i] * unit, checked_length(lengths[lengths.size() == 1 ? 0 : i]), old);
  }
  return type;
}

// Along one dimension of an array: `length` of every `period` items, starting at `first`.
struct Selection {
  MPI_Aint size, first, length, period;
};

Ref<Derived> select(const Selection& along, const Datatype& item) {
  const auto [size, first, length, period] = along;
  const MPI_Aint whole = length > 0 && first + length <= size ? (size - first - length) / period + 1 : 0;
  const MPI_Aint rest = first + whole * period;
  Ref<Derived> type = make<Derived>();
  if (whole > 0) {
    type->add(first * item.extent(), length, item);
    type->repeat(whole, period * item.extent());
  }
  if (length > 0 && rest < size) {
    const Ref<Derived> whole_blocks = std::exchange(type, make<Derived>());
    type->add(0, 1, *whole_blocks);
    type->add(rest * item.extent(), size - rest, item);
  }
  type->resize(0, size * item.extent());
  return type;
}

Ref<Derived> array_part(std::vector<Selection> dimensions, int order, const Datatype& old) {
  if (order != MPI_ORDER_C && order != MPI_ORDER_FORTRAN) {
    refuse(MPI_ERR_ARG, "the order is neither MPI_ORDER_C nor MPI_ORDER_FORTRAN");
  }
  if (order == MPI_ORDER_C) std::ranges::reverse(dimensions);
  Ref<Derived> type;
  for (const Selection& along : dimensions) type = select(along, type ? *type : old);
  return type ? type : make<Derived>();
}

Selection distributed(MPI_Aint size, int distribution, int argument, int ranks, int coordinate) {
  if (size < 1 ||
      (argument < 1 && argument != MPI_DISTRIBUTE_DFLT_DARG && distribution != MPI_DISTRIBUTE_NONE)) {
    refuse(MPI_ERR_ARG, "a dimension has size ", size, " and blocks of ", argument);
  }
  MPI_Aint length = argument;
  if (distribution == MPI_DISTRIBUTE_CYCLIC) {
    if (argument == MPI_DISTRIBUTE_DFLT_DARG) length = 1;
  } else if (distribution == MPI_DISTRIBUTE_BLOCK || distribution == MPI_DISTRIBUTE_NONE) {
    if (argument == MPI_DISTRIBUTE_DFLT_DARG || distribution == MPI_DISTRIBUTE_NONE)
      length = (size + ranks - 1) / ranks;
    if (length * ranks < size)
      refuse(MPI_ERR_ARG, ranks, " blocks of ", length, " do not cover ", size, " items");
  } else {
    refuse(MPI_ERR_ARG, distribution, " is not a distribution");
  }
  return {size, coordinate * length, length, ranks * length};
}

}  // namespace

void mpi::type_contiguous(int count, const Datatype& old, MPI_Datatype& newtype) {
  newtype = publish(strided(1, count, 0, old), {MPI_COMBINER_CONTIGUOUS, {count}, {}, {&old}});
}

void mpi::type_vector(int count, int length, int stride, const Datatype& old, MPI_Datatype& newtype) {
  newtype = publish(strided(count, length, stride * old.extent(), old),
                    {MPI_COMBINER_VECTOR, {count, length, stride}, {}, {&old}});
}

void mpi::type_create_hvector(int count, int length, MPI_Aint stride, const Datatype& old,
                              MPI_Datatype& newtype) {
  newtype =
      publish(strided(count, length, stride, old), {MPI_COMBINER_HVECTOR, {count, length}, {stride}, {&old}});
}

void mpi::type_indexed(Ints lengths, Ints displacements, const Datatype& old, MPI_Datatype& newtype) {
  newtype = publish(indexed(lengths, displacements, old.extent(), old),
                    {MPI_COMBINER_INDEXED, listed(lengths.size(), lengths, displacements), {}, {&old}});
}

void mpi::type_create_hindexed(Ints lengths, Addresses displacements, const Datatype& old,
                               MPI_Datatype& newtype) {
  newtype = publish(indexed(lengths, displacements, 1, old),
                    {MPI_COMBINER_HINDEXED, listed(lengths.size(), lengths), copied(displacements), {&old}});
}

void mpi::type_create_indexed_block(int length, Ints displacements, const Datatype& old,
                                    MPI_Datatype& newtype) {
  newtype =
      publish(indexed({&length, 1}, displacements, old.extent(), old),
              {MPI_COMBINER_INDEXED_BLOCK, listed(displacements.size(), length, displacements), {}, {&old}});
}

void mpi::type_create_hindexed_block(int length, Addresses displacements, const Datatype& old,
                                     MPI_Datatype& newtype) {
  newtype = publish(
      indexed({&length, 1}, displacements, 1, old),
      {MPI_COMBINER_HINDEXED_BLOCK, listed(displacements.size(), length), copied(displacements), {&old}});
}

void mpi::type_create_struct(Ints lengths, Addresses displacements, std::span<const MPI_Datatype> types,
                             MPI_Datatype& newtype) {
  Recipe recipe{MPI_COMBINER_STRUCT, listed(lengths.size(), lengths), copied(displacements), {}};
  Ref<Derived> type = make<Derived>();
  for (std::size_t i = 0; i < types.size(); ++i) {
    const Datatype& member = Datatype::of(types[i]);
    type->add(displacements[i], checked_length(lengths[i]), member);
    recipe.datatypes.emplace_back(&member);
  }
  newtype = publish(std::move(type), std::move(recipe));
}

void mpi::type_create_subarray(Ints sizes, Ints subsizes, Ints starts, int order, const Datatype& old,
                               MPI_Datatype& newtype) {
  std::vector<Selection> dimensions;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    if (sizes[i] < 1 || subsizes[i] < 1 || starts[i] < 0 || starts[i] > sizes[i] - subsizes[i]) {
      refuse(MPI_ERR_ARG, subsizes[i], " items from ", starts[i], " do not fit dimension ", i, " of size ",
             sizes[i]);
    }
    dimensions.push_back({sizes[i], starts[i], subsizes[i], sizes[i]});
  }
  newtype =
      publish(array_part(std::move(dimensions), order, old),
              {MPI_COMBINER_SUBARRAY, listed(sizes.size(), sizes, subsizes, starts, order), {}, {&old}});
}

// The grid of ranks is in row-major order, whatever the array's.
void mpi::type_create_darray(int size, int rank, Ints sizes, Ints distributions, Ints arguments, Ints grid,
                             int order, const Datatype& old, MPI_Datatype& newtype) {
  checked_rank(rank, size, "rank", MPI_ERR_ARG);
  std::vector<Selection> dimensions;
  int stride = size;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    if (grid[i] < 1 || stride % grid[i] != 0 || (i + 1 == sizes.size() && stride != grid[i])) {
      refuse(MPI_ERR_ARG, "the grid does not have ", size, " ranks");
    }
    stride /= grid[i];
    dimensions.push_back(
        distributed(sizes[i], distributions[i], arguments[i], grid[i], rank / stride % grid[i]));
  }
  std::vector<int> integers = listed(size, rank, sizes.size(), sizes, distributions, arguments, grid, order);
  newtype = publish(array_part(std::move(dimensions), order, old),
                    {MPI_COMBINER_DARRAY, std::move(integers), {}, {&old}});
}

void mpi::type_create_resized(const Datatype& old, MPI_Aint lb, MPI_Aint extent, MPI_Datatype& newtype) {
  Ref<Derived> type = Derived::copy_of(old);
  type->resize(lb, extent);
  newtype = publish(std::move(type), {MPI_COMBINER_RESIZED, {}, {lb, extent}, {&old}});
}

void mpi::type_dup(const Datatype& old, MPI_Datatype& newtype) {
  const Ref<Derived> type = Derived::copy_of(old);
  type->recipe = std::make_shared<const Recipe>(Recipe{MPI_COMBINER_DUP, {}, {}, {&old}});
  copy_attributes<const Datatype>(old, *type);
  newtype = give_to_program(type);
}

void mpi::type_commit(MPI_Datatype& type) {
  if (!Datatype::of(type).predefined()) static_cast<Derived*>(type)->commit();
}

void mpi::type_free(MPI_Datatype& type) {
  const Datatype& freed = Datatype::of(type);
  if (predefined_equivalent(freed)) refuse(MPI_ERR_TYPE, "a predefined datatype cannot be freed");
  forget_notes(freed);
  take_from_program(freed, type, MPI_DATATYPE_NULL);
}

void mpi::type_hvector(int count, int length, MPI_Aint stride, const Datatype& old, MPI_Datatype& newtype) {
  type_create_hvector(count, length, stride, old, newtype);
}

void mpi::type_hindexed(std::span<int> lengths, std::span<MPI_Aint> displacements, const Datatype& old,
                        MPI_Datatype& newtype) {
  type_create_hindexed(lengths, displacements, old, newtype);
}

void mpi::type_struct(std::span<int> lengths, std::span<MPI_Aint> displacements,
                      std::span<MPI_Datatype> types, MPI_Datatype& newtype) {
  type_create_struct(lengths, displacements, types, newtype);
}

}  // namespace lapse::interface
