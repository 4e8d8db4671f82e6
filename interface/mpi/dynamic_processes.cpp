// Dynamic process management. A simulation's ranks are fixed at its start, so most of it is refused.
#include <algorithm>

#include "interface/api/bodies.hpp"
#include "interface/mpi/error.hpp"

namespace lapse::interface {
namespace {

[[noreturn]] void leave_out(int code = MPI_ERR_UNSUPPORTED_OPERATION) {
  refuse(code, "LAPSE leaves out dynamic process management: start all ranks with lapse-run -n");
}

// `counts` and `errcodes` have a meaning only at the root.
[[noreturn]] void fail_to_spawn(std::span<const int> counts, bool at_root, MPI_Comm& intercomm,
                                int* errcodes) {
  intercomm = MPI_COMM_NULL;
  if (at_root && errcodes != MPI_ERRCODES_IGNORE && counts.data()) {
    for (const int count : counts) errcodes = std::fill_n(errcodes, count, MPI_ERR_SPAWN);
  }
  leave_out(MPI_ERR_SPAWN);
}

[[noreturn]] void fail_to_connect(MPI_Comm& intercomm) {
  intercomm = MPI_COMM_NULL;
  leave_out();
}

}  // namespace

void mpi::comm_spawn(const char* /*command*/, char** /*argv*/, int maxprocs, MPI_Info /*info*/, int root,
                     Communicator& comm, MPI_Comm& intercomm, int* errcodes) {
  fail_to_spawn({&maxprocs, 1}, comm.rank() == root, intercomm, errcodes);
}

void mpi::comm_spawn_multiple(int count, char** /*commands*/, char*** /*argv*/, const int* maxprocs,
                              const MPI_Info* /*info*/, int root, Communicator& comm, MPI_Comm& intercomm,
                              int* errcodes) {
  fail_to_spawn({maxprocs, static_cast<std::size_t>(std::max(count, 0))}, comm.rank() == root, intercomm,
                errcodes);
}

void mpi::comm_accept(const char* /*port_name*/, MPI_Info /*info*/, int /*root*/, Communicator& /*comm*/,
                      MPI_Comm& newcomm) {
  fail_to_connect(newcomm);
}

void mpi::comm_connect(const char* /*port_name*/, MPI_Info /*info*/, int /*root*/, Communicator& /*comm*/,
                       MPI_Comm& newcomm) {
  fail_to_connect(newcomm);
}

void mpi::comm_join(int /*fd*/, MPI_Comm& intercomm) { fail_to_connect(intercomm); }

void mpi::open_port(MPI_Info /*info*/, char* /*port_name*/) { leave_out(); }

void mpi::close_port(std::string_view /*port_name*/) { leave_out(); }

void mpi::publish_name(std::string_view /*service*/, MPI_Info /*info*/, std::string_view /*port*/) {
  leave_out();
}

void mpi::unpublish_name(std::string_view /*service*/, MPI_Info /*info*/, std::string_view /*port*/) {
  leave_out();
}

void mpi::lookup_name(std::string_view /*service*/, MPI_Info /*info*/, char* /*port*/) { leave_out(); }

void mpi::comm_disconnect(MPI_Comm& comm) {
  Communicator& left = Communicator::of(comm);
  if (!left.predefined()) barrier(left);
  comm_free(comm);
}

}  // namespace lapse::interface
