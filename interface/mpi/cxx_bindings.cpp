// The internals of Open MPI that its C++ bindings, libmpi_cxx.so.40, call. With these that library
// runs on ours as it is.
#include "interface/api/call.hpp"
#include "interface/datatypes/op.hpp"
#include "interface/mpi/attributes.hpp"
#include "interface/mpi/topology.hpp"

using namespace lapse::interface;

// This one is the bindings' own, and reads inside Open MPI's communicator. Ours is preloaded, so it wins.
LAPSE_EXPORT int ompi_cxx_comm_get_type(MPI_Comm comm) {
  constexpr int intracommunicator = 1, intercommunicator = 2;
  constexpr int by_shape[] = {3, 4, intracommunicator};  // they have no class for a distributed graph
  const Communicator& known = Communicator::of(comm);
  if (known.topology) return by_shape[known.topology->shape.index()];
  return known.is_inter() ? intercommunicator : intracommunicator;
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
