// The integers by which Fortran names objects.
#include "interface/mpi/extras.hpp"

namespace lapse::interface {

void forget_number(const Handle& /*handle*/) {}

}  // namespace lapse::interface
