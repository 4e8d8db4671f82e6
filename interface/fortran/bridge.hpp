// What the Fortran bindings, a library of their own, need from the interface library besides MPI's functions.
#pragma once

#include <array>
#include <cstddef>
#include <memory>

#include "interface/mpi/handle.hpp"

namespace lapse::interface {

struct RoomForEntry {
  alignas(std::max_align_t) std::array<std::byte, 64> bytes;
};

}  // namespace lapse::interface

// These open and close an Entry, for a call that returns to `site`.
LAPSE_EXPORT void lapse_fortran_enter(lapse::interface::RoomForEntry& room, const char* function,
                                      bool anytime, const void* site);
LAPSE_EXPORT void lapse_fortran_leave(lapse::interface::RoomForEntry& room);

// Where the bindings keep what they know about the running rank.
LAPSE_EXPORT std::shared_ptr<void>* lapse_fortran_state();

// As Open MPI's C++ bindings do, we create an operation from a dispatcher, and then name its function.
LAPSE_EXPORT void ompi_op_set_cxx_callback(MPI_Op op, MPI_User_function* function);
