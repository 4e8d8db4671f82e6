// What a communicator does about errors.
#pragma once

#include <string>

#include "interface/api/types.hpp"
#include "interface/mpi/handle.hpp"

namespace lapse::interface {

class Errhandler : public ompi_errhandler_t {
 public:
  explicit Errhandler(MPI_Comm_errhandler_function* handler) { function = handler; }
  constexpr explicit Errhandler(int predefined_number) : ompi_errhandler_t{{predefined_number, 0}} {}

  static const Errhandler& of(MPI_Errhandler handle);
  static MPI_Errhandler predefined_handle(int number);  // null if there is none
  MPI_Errhandler handle() const;

  void invoke(Communicator& comm, int code, const std::string& reason) const;
};

}  // namespace lapse::interface
