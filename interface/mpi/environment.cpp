// Starting and ending MPI, and what a rank can ask about its surroundings.
#include <algorithm>
#include <cstdlib>

#include "interface/api/bodies.hpp"
#include "interface/mpi/error.hpp"
#include "interface/mpi/extras.hpp"
#include "interface/shortcuts/lapse.h"

namespace lapse::interface {

void mpi::init_thread(int* /*argc*/, char*** /*argv*/, int required, int& provided) {
  if (mpi_state()) fail_run(1, "MPI was initialised a second time");
  provided = std::clamp<int>(required, MPI_THREAD_SINGLE, MPI_THREAD_SERIALIZED);
  start_rank();
  mpi_state() = new MpiState(provided);
}

void mpi::init(int* argc, char*** argv) {
  int provided = 0;
  init_thread(argc, argv, MPI_THREAD_SINGLE, provided);
}

void mpi::finalize() {
  MpiState& state = *mpi_state();
  if (state.has_extras()) {
    // The standard makes this a hook for libraries, which may still communicate.
    forget_notes(state.self());
    forget_notes(state.world);
    state.extras().send_buffer.abandon_all();
  }
  finish_rank();
  state.finalized = true;
}

void mpi::initialized(int& flag) { flag = mpi_state() != nullptr; }

void mpi::finalized(int& flag) { flag = mpi_state() && mpi_state()->finalized; }

void mpi::abort(MPI_Comm /*comm*/, int errorcode) {
  fail_run(errorcode, text("MPI_Abort was called with error code ", errorcode));
}

void mpi::query_thread(int& provided) { provided = mpi_state()->thread_level; }

void mpi::is_thread_main(int& flag) { flag = pthread_equal(pthread_self(), mpi_state()->main_thread) != 0; }

double mpi::wtime() { return read_clock(); }

double mpi::wtick() { return 1e-9; }

void mpi::get_version(int& version, int& subversion) {
  version = MPI_VERSION;
  subversion = MPI_SUBVERSION;
}

// Programs that adapt to their library look for its name at the start.
void mpi::get_library_version(char* version, int& resultlen) {
  const std::string name = text("Open MPI v", OMPI_MAJOR_VERSION, ".", OMPI_MINOR_VERSION, ".",
                                OMPI_RELEASE_VERSION, ", simulated by LAPSE");
  resultlen = copy_string(name, version, MPI_MAX_LIBRARY_VERSION_STRING);
}

void mpi::get_processor_name(char* name, int& resultlen) {
  resultlen = copy_string(node_name(), name, MPI_MAX_PROCESSOR_NAME);
}

// The standard gives this function no effect: it is there for profilers to intercept.
void mpi::pcontrol(int /*level*/) {}

int mpi::mpix_query_cuda_support() { return 0; }

void mpi::alloc_mem(MPI_Aint size, MPI_Info /*info*/, void*& baseptr) {
  if (size < 0) refuse(MPI_ERR_ARG, "the size is negative (", size, ")");
  const std::uint64_t fold_above = endpoint().reporter().rules().fold_above;
  baseptr = fold_above != 0 && std::cmp_greater(size, fold_above) ? __lapse_fold(size) : nullptr;
  if (baseptr == nullptr && size != 0) baseptr = std::malloc(size);
  if (size > 0 && !baseptr) refuse(MPI_ERR_NO_MEM, "cannot allocate ", size, " bytes");
}

void mpi::free_mem(void* base) { std::free(base); }

}  // namespace lapse::interface
