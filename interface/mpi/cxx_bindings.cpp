// The internals of Open MPI that its C++ bindings, libmpi_cxx.so.40, call. With these that library
// runs on ours as it is.
#include "interface/api/call.hpp"
#include "interface/datatypes/op.hpp"
#include "interface/mpi/attributes.hpp"

using namespace lapse::interface;

// This one is the bindings' own, and reads inside Open MPI's communicator. Ours is preloaded, so it wins.
LAPSE_EXPORT int ompi_cxx_comm_get_type(MPI_Comm comm) {
  constexpr int intracommunicator = 1, cartesian = 3;
  return Communicator::of(comm).grid ? cartesian : intracommunicator;
}

LAPSE_EXPORT void ompi_op_set_cxx_callback(MPI_Op op, MPI_User_function* function) {
  static_cast<Op*>(op)->dispatch_to(function);
}

LAPSE_EXPORT MPI_Errhandler ompi_errhandler_create(Culprit::Kind kind, MPI_Comm_errhandler_function* function,
                                                   int /*language*/) {
  return give_to_program(make<Errhandler>(function, kind));
}

LAPSE_EXPORT int ompi_attr_create_keyval(Bearer bearer, Keyval::Copy* copy, Keyval::Delete* erase,
                                         int* keyval, void* extra_state, int /*flags*/,
                                         void* /*bindings_state*/) {
  return call("Create_keyval", When::running, nullptr,
              [&] { *keyval = create_keyval({bearer, copy, erase, extra_state}); });
}
