// The datatypes that MPI defines. They are constants, which all ranks share.
#pragma once

#include <cstdint>

#include "interface/datatypes/datatype.hpp"
#include "interface/datatypes/reductions.hpp"

namespace lapse::interface {

struct PredefinedDatatype {
  Datatype type;
  const char* name;
  ompi_predefined_datatype_t* symbol;
  const Reductions* reductions;
};

// In the order of their numbers, starting with MPI_DATATYPE_NULL.
std::span<const PredefinedDatatype> predefined_datatypes();

// The datatype itself if it is predefined, what it stands for if MPI_Type_create_f90_* gave it, or null.
const Datatype* predefined_equivalent(const Datatype& type);

}  // namespace lapse::interface
