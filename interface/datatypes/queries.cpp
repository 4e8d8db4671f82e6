// What a program can ask about a datatype.
#include <climits>

#include "interface/api/bodies.hpp"
#include "interface/datatypes/derived.hpp"
#include "interface/datatypes/predefined.hpp"
#include "interface/mpi/error.hpp"

namespace lapse::interface {
namespace {

const std::shared_ptr<const Recipe>& recipe_of(const Datatype& type) {
  if (type.predefined()) refuse(MPI_ERR_TYPE, "a predefined datatype has no contents");
  return static_cast<const Derived&>(type).recipe;
}

MPI_Datatype with_size(int size, std::initializer_list<MPI_Datatype> types) {
  for (MPI_Datatype type : types) {
    if (std::cmp_equal(Datatype::of(type).size(), size)) return type;
  }
  refuse(MPI_ERR_ARG, "no datatype of that class has ", size, " bytes");
}

}  // namespace

MPI_Datatype equivalent_of(const Ref<const Datatype>& type) {
  if (predefined_equivalent(*type)) return type->handle();
  Ref<Derived> copy = Derived::copy_of(*type);
  copy->recipe = recipe_of(*type);
  return give_to_program(std::move(copy));
}

void mpi::type_size(const Datatype& type, int& size) {
  size = type.size() > INT_MAX ? MPI_UNDEFINED : static_cast<int>(type.size());
}

void mpi::type_size_x(const Datatype& type, MPI_Count& size) { size = static_cast<MPI_Count>(type.size()); }

void mpi::type_get_extent(const Datatype& type, MPI_Aint& lb, MPI_Aint& extent) {
  lb = type.lower_bound();
  extent = type.extent();
}

void mpi::type_get_extent_x(const Datatype& type, MPI_Count& lb, MPI_Count& extent) {
  lb = type.lower_bound();
  extent = type.extent();
}

void mpi::type_get_true_extent(const Datatype& type, MPI_Aint& lb, MPI_Aint& extent) {
  lb = type.true_lower_bound();
  extent = type.true_extent();
}

void mpi::type_get_true_extent_x(const Datatype& type, MPI_Count& lb, MPI_Count& extent) {
  lb = type.true_lower_bound();
  extent = type.true_extent();
}

void mpi::type_get_envelope(const Datatype& type, int& integers, int& addresses, int& datatypes,
                            int& combiner) {
  const Recipe named;
  const Recipe& recipe = type.predefined() ? named : *recipe_of(type);
  integers = static_cast<int>(recipe.integers.size());
  addresses = static_cast<int>(recipe.addresses.size());
  datatypes = static_cast<int>(recipe.datatypes.size());
  combiner = recipe.combiner;
}

void mpi::type_get_contents(const Datatype& type, std::span<int> integers, std::span<MPI_Aint> addresses,
                            std::span<MPI_Datatype> datatypes) {
  const Recipe& recipe = *recipe_of(type);
  if (integers.size() < recipe.integers.size() || addresses.size() < recipe.addresses.size() ||
      datatypes.size() < recipe.datatypes.size()) {
    refuse(MPI_ERR_ARG, "the arrays are shorter than MPI_Type_get_envelope says they must be");
  }
  std::ranges::copy(recipe.integers, integers.begin());
  std::ranges::copy(recipe.addresses, addresses.begin());
  std::ranges::transform(recipe.datatypes, datatypes.begin(), equivalent_of);
}

void mpi::type_match_size(int typeclass, int size, MPI_Datatype& type) {
  if (typeclass == MPI_TYPECLASS_INTEGER) {
    type = with_size(size, {MPI_INTEGER, MPI_INTEGER1, MPI_INTEGER2, MPI_INTEGER8});
  } else if (typeclass == MPI_TYPECLASS_REAL) {
    type = with_size(size, {MPI_REAL, MPI_REAL8, MPI_REAL16});
  } else if (typeclass == MPI_TYPECLASS_COMPLEX) {
    type = with_size(size, {MPI_COMPLEX, MPI_COMPLEX16, MPI_COMPLEX32});
  } else {
    refuse(MPI_ERR_ARG, typeclass, " is not a class of datatypes");
  }
}

void mpi::get_address(const void* location, MPI_Aint& address) {
  address = reinterpret_cast<MPI_Aint>(location);
}

void mpi::address(void* location, MPI_Aint& address) { get_address(location, address); }

void mpi::type_extent(const Datatype& type, MPI_Aint& extent) { extent = type.extent(); }

void mpi::type_lb(const Datatype& type, MPI_Aint& lb) { lb = type.lower_bound(); }

void mpi::type_ub(const Datatype& type, MPI_Aint& ub) { ub = type.layout().upper; }

}  // namespace lapse::interface
