// The remaining functions whose Fortran form does not follow from the kinds of their parameters.
#include "interface/fortran/bodies.hpp"

namespace lapse::interface::fortran {
namespace {

int complete_some(decltype(PMPI_Waitsome) c_function, int incount, int* requests, int& outcount, int* indices,
                  int* statuses) {
  outcount = MPI_UNDEFINED;
  const int code = c_function(incount, InoutHandles<MPI_Request>(requests, incount).data(), &outcount,
                              indices, c_statuses(statuses));
  for (int i = 0; i < outcount; ++i) ++indices[i];
  return code;
}

int* c_error_codes(int* codes) {
  return codes == &mpi_fortran_errcodes_ignore_ ? MPI_ERRCODES_IGNORE : codes;
}

}  // namespace

int body::init() { return PMPI_Init(nullptr, nullptr); }

int body::init_thread(const int& required, int& provided) {
  return PMPI_Init_thread(nullptr, nullptr, required, &provided);
}

// The whole run ends whatever the communicator, and before MPI_Init it could not be converted.
int body::abort(const int& /*comm*/, const int& errorcode) { return PMPI_Abort(MPI_COMM_WORLD, errorcode); }

int body::waitsome(const int& incount, int* requests, int& outcount, int* indices, int* statuses) {
  return complete_some(PMPI_Waitsome, incount, requests, outcount, indices, statuses);
}

int body::testsome(const int& incount, int* requests, int& outcount, int* indices, int* statuses) {
  return complete_some(PMPI_Testsome, incount, requests, outcount, indices, statuses);
}

// Programs pass the buffer itself, which has no use for its address. mpi_f08 calls C's function instead.
int body::buffer_detach(void* /*buffer*/, int& size) {
  void* address = nullptr;
  return PMPI_Buffer_detach(static_cast<void*>(&address), &size);
}

// No process can be started, so C refuses these two without a look at the programs' arguments.
int body::comm_spawn(const char* command, const char* /*argv*/, const int& maxprocs, const int& info,
                     const int& root, const int& comm, int& intercomm, int* errcodes, int command_length,
                     int /*argv_length*/) {
  return PMPI_Comm_spawn(trimmed(command, command_length).data(), MPI_ARGV_NULL, maxprocs,
                         to_c<MPI_Info>(info), root, to_c<MPI_Comm>(comm),
                         OutHandle<MPI_Comm>(intercomm).data(), c_error_codes(errcodes));
}

int body::comm_spawn_multiple(const int& count, const char* /*commands*/, const char* /*argv*/,
                              const int* maxprocs, const int* /*info*/, const int& root, const int& comm,
                              int& intercomm, int* errcodes, int /*commands_length*/, int /*argv_length*/) {
  return PMPI_Comm_spawn_multiple(count, nullptr, MPI_ARGVS_NULL, maxprocs, nullptr, root,
                                  to_c<MPI_Comm>(comm), OutHandle<MPI_Comm>(intercomm).data(),
                                  c_error_codes(errcodes));
}

MPI_Aint body::aint_add(const MPI_Aint& base, const MPI_Aint& disp) { return base + disp; }

MPI_Aint body::aint_diff(const MPI_Aint& addr1, const MPI_Aint& addr2) { return addr1 - addr2; }

// The call itself is the effect: the compiler must take the buffer for changed.
void body::f_sync_reg(void* /*buf*/) {}

}  // namespace lapse::interface::fortran
