/* What the tool interface answers whatever variables a library has, and what is left of dynamic processes. */
#include "common.h"

/* It needs mpi.h first. */
#include <mpi-ext.h>

#define SAY_CODE(call) SAY("%s: %d", #call, call)
/* Open MPI has codes of its own for some of these. */
#define SAY_FAILURE(call) SAY("%s fails: %d", #call, (call) != MPI_SUCCESS)

enum { nowhere = 1 << 20 };

static void uninitialised(void) {
  int number = 0;
  MPI_T_cvar_handle control = MPI_T_CVAR_HANDLE_NULL;
  SAY_CODE(MPI_T_finalize());
  SAY_CODE(MPI_T_cvar_get_num(&number));
  SAY_CODE(MPI_T_cvar_handle_free(&control));
  SAY_CODE(MPI_T_enum_get_info(MPI_T_ENUM_NULL, &number, NULL, NULL));
  SAY_CODE(MPI_T_enum_get_item(MPI_T_ENUM_NULL, 0, &number, NULL, NULL));
}

static void variables(void) {
  int number = 0;
  MPI_T_cvar_handle control = MPI_T_CVAR_HANDLE_NULL;
  SAY_CODE(MPI_T_cvar_get_num(&number));
  SAY_CODE(MPI_T_pvar_get_num(&number));
  SAY_CODE(MPI_T_category_get_num(&number));
  SAY_CODE(MPI_T_category_changed(&number));
  SAY_CODE(MPI_T_cvar_get_num(NULL));
  SAY_CODE(MPI_T_cvar_get_index("nameless", &number));
  SAY_CODE(MPI_T_pvar_get_index("nameless", MPI_T_PVAR_CLASS_COUNTER, &number));
  SAY_CODE(MPI_T_category_get_index("nameless", &number));
  SAY_CODE(MPI_T_category_get_info(nowhere, NULL, NULL, NULL, NULL, NULL, NULL, NULL));
  SAY_CODE(MPI_T_category_get_cvars(nowhere, 1, &number));
  SAY_CODE(MPI_T_category_get_pvars(nowhere, 1, &number));
  SAY_CODE(MPI_T_category_get_categories(nowhere, 1, &number));
  SAY_FAILURE(MPI_T_cvar_get_info(nowhere, 0, 0, 0, 0, 0, 0, 0, 0, 0));
  SAY_FAILURE(MPI_T_pvar_get_info(nowhere, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0));
  SAY_FAILURE(MPI_T_cvar_handle_alloc(nowhere, NULL, &control, &number));
  SAY_FAILURE(MPI_T_cvar_read(control, NULL));
  SAY_FAILURE(MPI_T_cvar_write(control, NULL));
}

static void sessions(void) {
  int number = 0;
  MPI_T_pvar_session session;
  MPI_T_pvar_handle handle = MPI_T_PVAR_HANDLE_NULL;
  SAY_CODE(MPI_T_pvar_session_create(&session));
  SAY_FAILURE(MPI_T_pvar_handle_alloc(session, nowhere, NULL, &handle, &number));
  SAY_CODE(MPI_T_pvar_start(session, MPI_T_PVAR_ALL_HANDLES));
  SAY_CODE(MPI_T_pvar_stop(session, MPI_T_PVAR_ALL_HANDLES));
  SAY_CODE(MPI_T_pvar_reset(session, MPI_T_PVAR_ALL_HANDLES));
  SAY_CODE(MPI_T_pvar_read(session, MPI_T_PVAR_ALL_HANDLES, &number));
  SAY_CODE(MPI_T_pvar_readreset(session, MPI_T_PVAR_ALL_HANDLES, &number));
  SAY_CODE(MPI_T_pvar_write(session, MPI_T_PVAR_ALL_HANDLES, &number));
  SAY_CODE(MPI_T_pvar_handle_free(session, &handle));
  SAY_CODE(MPI_T_pvar_session_free(&session));
  SAY("the session is null: %d", session == MPI_T_PVAR_SESSION_NULL);
}

int main(void) {
  int provided = -1, number = 0;
  const int too_early = MPI_T_pvar_get_num(&number);
  MPI_T_init_thread(MPI_THREAD_SINGLE, &provided);
  begin();
  SAY("too early %d, provided %d", too_early, provided);
  MPI_T_init_thread(MPI_THREAD_SINGLE, &provided);
  SAY_CODE(MPI_T_finalize());
  variables();
  sessions();
  SAY_CODE(MPI_T_finalize());
  uninitialised();

  SAY_CODE(MPIX_Query_cuda_support());

  MPI_Comm comm;
  MPI_Comm_get_parent(&comm);
  say_communicator("parent", comm);
  MPI_Comm_dup(WORLD, &comm);
  MPI_Comm_disconnect(&comm);
  say_communicator("disconnected", comm);
  return MPI_Finalize();
}
