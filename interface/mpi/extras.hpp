// The part of a rank's state that most programs never need, and that is made on first use.
#pragma once

#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "interface/datatypes/datatype.hpp"
#include "interface/mpi/attributes.hpp"
#include "interface/mpi/error_codes.hpp"
#include "interface/mpi/fortran_handles.hpp"
#include "interface/mpi/info.hpp"
#include "interface/mpi/send_buffer.hpp"
#include "interface/mpi/state.hpp"

namespace lapse::interface {

struct Extras {
  std::unordered_map<const Handle*, Notes> notes;
  std::unordered_map<const void*, Ref<const Errhandler>> errhandlers;  // of windows and files
  std::vector<Keyval> keyvals;
  WorldAttributes world_attributes;
  std::vector<AddedError> added_errors;
  FortranNumbers fortran_numbers;
  std::shared_ptr<void> fortran_state;  // the Fortran bindings' own
  Info environment;                     // MPI_INFO_ENV
  SendBuffer send_buffer;
  std::vector<Ref<const Datatype>> fortran_kinds;
  std::unique_ptr<Listener> window_server;
};

}  // namespace lapse::interface
