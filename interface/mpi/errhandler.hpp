// What a communicator does about errors.
#pragma once

#include <string>

#include "interface/api/types.hpp"
#include "interface/mpi/handle.hpp"

namespace lapse::interface {

class Errhandler : public ompi_errhandler_t {
 public:
  // How Open MPI's C++ bindings have their handlers called.
  using Dispatcher = void(MPI_Comm*, int*, const char*, MPI_Comm_errhandler_function*);

  explicit Errhandler(MPI_Comm_errhandler_function* function, Dispatcher* dispatcher = nullptr)
      : function_(function), dispatcher_(dispatcher) {}
  constexpr explicit Errhandler(int predefined_number) : ompi_errhandler_t{{predefined_number, 0}} {}

  static const Errhandler& of(MPI_Errhandler handle);
  static MPI_Errhandler predefined_handle(int number);  // null if there is none
  MPI_Errhandler handle() const;

  void invoke(Communicator& comm, int code, const std::string& reason) const;

 private:
  MPI_Comm_errhandler_function* function_ = nullptr;
  Dispatcher* dispatcher_ = nullptr;
};

}  // namespace lapse::interface
