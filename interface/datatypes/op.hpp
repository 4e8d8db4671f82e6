// A reduction operation, predefined or the program's own.
#pragma once

#include "interface/datatypes/datatype.hpp"
#include "interface/datatypes/reductions.hpp"

namespace lapse::interface {

class Op : public ompi_op_t {
 public:
  // Open MPI's C++ bindings create an operation from this, and then name the function that it calls.
  using Dispatcher = void(void*, void*, int*, MPI_Datatype*, MPI_User_function*);

  Op(MPI_User_function* function, bool commutative) : function_(function), commutative_(commutative) {}
  constexpr explicit Op(Operation operation) : ompi_op_t{{static_cast<int>(operation), 0}} {}

  static const Op& of(MPI_Op handle);
  static MPI_Op predefined_handle(int number);  // null if there is none
  static const char* predefined_name(int number);
  MPI_Op handle() const;

  bool commutative() const { return commutative_; }

  // Throws an Error unless the operation is defined for the datatype.
  void check(const Datatype& type) const;

  // inout[i] = in[i] op inout[i], for a datatype that passed `check`. Both buffers are laid out as the
  // datatype says, not packed. It charges no time.
  void apply(const void* in, void* inout, std::size_t count, const Datatype& type) const;

  void dispatch_to(MPI_User_function* function);

 private:
  MPI_User_function* function_ = nullptr;
  Dispatcher* dispatcher_ = nullptr;
  bool commutative_ = true;
};

}  // namespace lapse::interface
