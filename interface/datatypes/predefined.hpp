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

}  // namespace lapse::interface
