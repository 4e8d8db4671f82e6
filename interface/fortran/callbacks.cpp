// Fortran's procedures as operations, error handlers, generalised requests and data representations.
#include "interface/fortran/bodies.hpp"
#include "interface/fortran/state.hpp"

extern "C" __attribute__((visibility("default"))) void mpi_conversion_fn_null_();

namespace lapse::interface::fortran {
namespace {

// By way of the one type of function that compilers let any other be cast to.
template <class To, class From>
To* function_as(From* function) {
  return reinterpret_cast<To*>(reinterpret_cast<Procedure*>(function));
}

void reduce(void* in, void* inout, int* length, MPI_Datatype* type, MPI_User_function* function) {
  int handle = to_fortran(*type);
  call_back(function_as<Procedure>(function), in, inout, length, &handle);
}

template <class H>
void handle_error(MPI_Comm* object, int* code, const char* /*reason*/,
                  MPI_Comm_errhandler_function* function) {
  int handle = to_fortran(reinterpret_cast<H>(*object));
  call_back(function_as<Procedure>(function), &handle, code);
}

template <class H>
int create_errhandler(int (*c_function)(void (*)(H*, int*, ...), MPI_Errhandler*), Procedure* function,
                      int& errhandler) {
  OutHandle<MPI_Errhandler> created(errhandler);
  const int code = c_function(function_as<void(H*, int*, ...)>(function), created.data());
  if (code == MPI_SUCCESS) (*created.data())->dispatcher = handle_error<H>;
  return code;
}

// As in Open MPI, the callbacks get the program's own variable for the extra state, not a copy.
struct GeneralisedRequest {
  Procedure* query;
  Procedure* release;
  Procedure* cancel;
  const MPI_Aint* extra_state;
};

int query_request(void* extra_state, MPI_Status* status) {
  const auto& request = *static_cast<GeneralisedRequest*>(extra_state);
  MPI_Status ignored{};
  return code_from(request.query, request.extra_state, status ? status : &ignored);
}

int release_request(void* extra_state) {
  const std::unique_ptr<GeneralisedRequest> request(static_cast<GeneralisedRequest*>(extra_state));
  return code_from(request->release, request->extra_state);
}

int cancel_request(void* extra_state, int complete) {
  const auto& request = *static_cast<GeneralisedRequest*>(extra_state);
  return code_from(request.cancel, request.extra_state, &complete);
}

struct Representation {
  Procedure* read;
  Procedure* write;
  Procedure* extent;
  MPI_Aint extra_state;
};

template <Procedure* Representation::* way>
int convert(void* in_memory, MPI_Datatype type, int count, void* in_file, MPI_Offset position,
            void* extra_state) {
  auto& representation = *static_cast<Representation*>(extra_state);
  int handle = to_fortran(type);
  return code_from(representation.*way, in_memory, &handle, &count, in_file, &position,
                   &representation.extra_state);
}

int extent_in_file(MPI_Datatype type, MPI_Aint* extent, void* extra_state) {
  auto& representation = *static_cast<Representation*>(extra_state);
  int handle = to_fortran(type);
  return code_from(representation.extent, &handle, extent, &representation.extra_state);
}

}  // namespace

int body::op_create(Procedure* function, const int& commute, int& op) {
  OutHandle<MPI_Op> created(op);
  const int code = PMPI_Op_create(function_as<MPI_User_function>(reduce), commute, created.data());
  if (code == MPI_SUCCESS)
    ompi_op_set_cxx_callback(*created.data(), function_as<MPI_User_function>(function));
  return code;
}

int body::errhandler_create(Procedure* function, int& errhandler) {
  return create_errhandler(PMPI_Errhandler_create, function, errhandler);
}

int body::comm_create_errhandler(Procedure* function, int& errhandler) {
  return create_errhandler(PMPI_Comm_create_errhandler, function, errhandler);
}

int body::win_create_errhandler(Procedure* function, int& errhandler) {
  return create_errhandler(PMPI_Win_create_errhandler, function, errhandler);
}

int body::file_create_errhandler(Procedure* function, int& errhandler) {
  return create_errhandler(PMPI_File_create_errhandler, function, errhandler);
}

int body::grequest_start(Procedure* query, Procedure* release, Procedure* cancel, const MPI_Aint& extra_state,
                         int& request) {
  auto* callbacks = new GeneralisedRequest{query, release, cancel, &extra_state};
  const int code = PMPI_Grequest_start(query_request, release_request, cancel_request, callbacks,
                                       OutHandle<MPI_Request>(request).data());
  if (code != MPI_SUCCESS) delete callbacks;
  return code;
}

int body::register_datarep(const char* name, Procedure* read, Procedure* write, Procedure* extent,
                           const MPI_Aint& extra_state, int name_length) {
  return PMPI_Register_datarep(trimmed(name, name_length).data(),
                               read == mpi_conversion_fn_null_ ? nullptr : convert<&Representation::read>,
                               write == mpi_conversion_fn_null_ ? nullptr : convert<&Representation::write>,
                               extent_in_file,
                               state().keep(Representation{read, write, extent, extra_state}));
}

}  // namespace lapse::interface::fortran
