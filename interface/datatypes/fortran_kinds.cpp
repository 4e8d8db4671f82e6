// The datatypes of Fortran's kinds of number, chosen by their digits and their range of exponents.
#include <limits>

#include "interface/api/bodies.hpp"
#include "interface/datatypes/derived.hpp"
#include "interface/datatypes/predefined.hpp"
#include "interface/mpi/error.hpp"
#include "interface/mpi/extras.hpp"

namespace lapse::interface {
namespace {

// The same arguments always give the same handle.
MPI_Datatype kind_of(MPI_Datatype number, int combiner, std::vector<int> arguments) {
  std::vector<Ref<const Datatype>>& kinds = extras().fortran_kinds;
  for (const Ref<const Datatype>& kind : kinds) {
    const Recipe& recipe = *static_cast<const Derived&>(*kind).recipe;
    if (recipe.combiner == combiner && recipe.integers == arguments) return kind->handle();
  }
  const Ref<Derived> kind = Derived::copy_of(Datatype::of(number));
  kind->recipe = std::make_shared<const Recipe>(Recipe{combiner, std::move(arguments), {}, {}});
  extras().notes[kind.get()].name = text("COMBINER ", predefined_datatypes()[number->number].name);
  kinds.emplace_back(kind);
  return kind->handle();
}

template <class Real>
bool holds(int digits, int range) {
  using Limits = std::numeric_limits<Real>;
  return digits <= Limits::digits10 && range <= std::min(Limits::max_exponent10, -Limits::min_exponent10);
}

// MPI_UNDEFINED is negative, and so asks for nothing.
MPI_Datatype narrowest(int digits, int range, MPI_Datatype single, MPI_Datatype twice,
                       MPI_Datatype extended) {
  if (digits == MPI_UNDEFINED && range == MPI_UNDEFINED) refuse(MPI_ERR_ARG, "both p and r are undefined");
  if (holds<float>(digits, range)) return single;
  if (holds<double>(digits, range)) return twice;
  if (holds<long double>(digits, range)) return extended;
  refuse(MPI_ERR_ARG, "no kind of real number has ", digits, " digits and exponents up to ", range);
}

}  // namespace

const Datatype* predefined_equivalent(const Datatype& type) {
  if (type.predefined()) return &type;
  const auto& recipe = static_cast<const Derived&>(type).recipe;
  const int combiner = recipe ? recipe->combiner : MPI_COMBINER_NAMED;
  const bool is_kind = combiner == MPI_COMBINER_F90_INTEGER || combiner == MPI_COMBINER_F90_REAL ||
                       combiner == MPI_COMBINER_F90_COMPLEX;
  return is_kind ? type.layout().blocks.front().type : nullptr;
}

void mpi::type_create_f90_integer(int r, MPI_Datatype& newtype) {
  if (r > 18) refuse(MPI_ERR_ARG, "no kind of integer has ", r, " digits");
  MPI_Datatype number = r > 9 ? MPI_INT64_T : r > 4 ? MPI_INT : r > 2 ? MPI_SHORT : MPI_INT8_T;
  newtype = kind_of(number, MPI_COMBINER_F90_INTEGER, {r});
}

void mpi::type_create_f90_real(int p, int r, MPI_Datatype& newtype) {
  newtype = kind_of(narrowest(p, r, MPI_FLOAT, MPI_DOUBLE, MPI_LONG_DOUBLE), MPI_COMBINER_F90_REAL, {p, r});
}

void mpi::type_create_f90_complex(int p, int r, MPI_Datatype& newtype) {
  newtype = kind_of(narrowest(p, r, MPI_COMPLEX, MPI_DOUBLE_COMPLEX, MPI_C_LONG_DOUBLE_COMPLEX),
                    MPI_COMBINER_F90_COMPLEX, {p, r});
}

}  // namespace lapse::interface
