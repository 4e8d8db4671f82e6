// The MPI_T functions, for a library with no variables. They return their errors, and call no handler.
#include <algorithm>
#include <utility>

#include "interface/api/bodies.hpp"
#include "interface/runtime/rank.hpp"

struct mca_base_pvar_session_t {};

namespace lapse::interface {
namespace {

int answer(int code) { return tool_initialisations() > 0 ? code : MPI_T_ERR_NOT_INITIALIZED; }

int no_such_index() { return answer(MPI_T_ERR_INVALID_INDEX); }
int no_such_handle() { return answer(MPI_T_ERR_INVALID_HANDLE); }
int no_such_name(const char* name, const int* index) {
  return answer(name && index ? MPI_T_ERR_INVALID_NAME : MPI_T_ERR_INVALID);
}

int none(int* count) {
  const int code = answer(count ? MPI_SUCCESS : MPI_T_ERR_INVALID);
  if (code == MPI_SUCCESS) *count = 0;
  return code;
}

int in_session(MPI_T_pvar_session session, int code) {
  return answer(session == MPI_T_PVAR_SESSION_NULL ? MPI_T_ERR_INVALID_SESSION : code);
}

int for_all_handles(MPI_T_pvar_session session, MPI_T_pvar_handle handle) {
  return in_session(session, handle == MPI_T_PVAR_ALL_HANDLES ? MPI_SUCCESS : MPI_T_ERR_INVALID_HANDLE);
}

}  // namespace

int mpi::t_init_thread(int required, int* provided) {
  if (!provided) return MPI_T_ERR_INVALID;
  *provided = std::clamp<int>(required, MPI_THREAD_SINGLE, MPI_THREAD_MULTIPLE);
  ++tool_initialisations();
  return MPI_SUCCESS;
}

int mpi::t_finalize() {
  const int code = answer(MPI_SUCCESS);
  if (code == MPI_SUCCESS) --tool_initialisations();
  return code;
}

int mpi::t_pvar_session_create(MPI_T_pvar_session* session) {
  const int code = answer(session ? MPI_SUCCESS : MPI_T_ERR_INVALID);
  if (code == MPI_SUCCESS) *session = new mca_base_pvar_session_t;
  return code;
}

int mpi::t_pvar_session_free(MPI_T_pvar_session* session) {
  const int code = session ? in_session(*session, MPI_SUCCESS) : answer(MPI_T_ERR_INVALID);
  if (code == MPI_SUCCESS) delete std::exchange(*session, MPI_T_PVAR_SESSION_NULL);
  return code;
}

int mpi::t_category_changed(int* stamp) { return none(stamp); }
int mpi::t_category_get_num(int* count) { return none(count); }
int mpi::t_cvar_get_num(int* count) { return none(count); }
int mpi::t_pvar_get_num(int* count) { return none(count); }

int mpi::t_category_get_index(const char* name, int* index) { return no_such_name(name, index); }
int mpi::t_cvar_get_index(const char* name, int* index) { return no_such_name(name, index); }
int mpi::t_pvar_get_index(const char* name, int /*var_class*/, int* index) {
  return no_such_name(name, index);
}

// NOLINTBEGIN(readability-named-parameter): nothing exists that the arguments could name
int mpi::t_category_get_categories(int, int, int*) { return no_such_index(); }
int mpi::t_category_get_cvars(int, int, int*) { return no_such_index(); }
int mpi::t_category_get_pvars(int, int, int*) { return no_such_index(); }
int mpi::t_category_get_info(int, char*, int*, char*, int*, int*, int*, int*) { return no_such_index(); }
int mpi::t_cvar_handle_alloc(int, void*, MPI_T_cvar_handle*, int*) { return no_such_index(); }

int mpi::t_cvar_get_info(int, char*, int*, int*, MPI_Datatype*, MPI_T_enum*, char*, int*, int*, int*) {
  return no_such_index();
}

int mpi::t_pvar_get_info(int, char*, int*, int*, int*, MPI_Datatype*, MPI_T_enum*, char*, int*, int*, int*,
                         int*, int*) {
  return no_such_index();
}

int mpi::t_cvar_handle_free(MPI_T_cvar_handle*) { return no_such_handle(); }
int mpi::t_cvar_read(MPI_T_cvar_handle, void*) { return no_such_handle(); }
int mpi::t_cvar_write(MPI_T_cvar_handle, const void*) { return no_such_handle(); }
int mpi::t_enum_get_info(MPI_T_enum, int*, char*, int*) { return no_such_handle(); }
int mpi::t_enum_get_item(MPI_T_enum, int, int*, char*, int*) { return no_such_handle(); }

int mpi::t_pvar_handle_alloc(MPI_T_pvar_session session, int, void*, MPI_T_pvar_handle*, int*) {
  return in_session(session, MPI_T_ERR_INVALID_INDEX);
}

int mpi::t_pvar_handle_free(MPI_T_pvar_session session, MPI_T_pvar_handle*) {
  return in_session(session, MPI_T_ERR_INVALID_HANDLE);
}

int mpi::t_pvar_read(MPI_T_pvar_session session, MPI_T_pvar_handle, void*) {
  return in_session(session, MPI_T_ERR_INVALID_HANDLE);
}

int mpi::t_pvar_readreset(MPI_T_pvar_session session, MPI_T_pvar_handle, void*) {
  return in_session(session, MPI_T_ERR_INVALID_HANDLE);
}

int mpi::t_pvar_write(MPI_T_pvar_session session, MPI_T_pvar_handle, const void*) {
  return in_session(session, MPI_T_ERR_INVALID_HANDLE);
}
// NOLINTEND(readability-named-parameter)

int mpi::t_pvar_reset(MPI_T_pvar_session session, MPI_T_pvar_handle handle) {
  return for_all_handles(session, handle);
}
int mpi::t_pvar_start(MPI_T_pvar_session session, MPI_T_pvar_handle handle) {
  return for_all_handles(session, handle);
}
int mpi::t_pvar_stop(MPI_T_pvar_session session, MPI_T_pvar_handle handle) {
  return for_all_handles(session, handle);
}

}  // namespace lapse::interface
