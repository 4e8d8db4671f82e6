/* The class of error for each kind of bad argument, and which handler gets it. */
#include "common.h"

#define TRY(call) SAY("%s: %d", #call, class_of(call))

static void say_error(MPI_Comm* comm, int* code, ...) {
  MPI_Barrier(*comm);
  SAY("handler: class %d, on the world %d", class_of(*code), *comm == WORLD);
}

static void handlers(void) {
  MPI_Errhandler handler, found;
  MPI_Comm comm, copy;
  int number = 0;
  MPI_Comm_dup(WORLD, &comm);
  MPI_Comm_create_errhandler(say_error, &handler);
  MPI_Comm_set_errhandler(comm, MPI_Errhandler_f2c(MPI_Errhandler_c2f(handler)));
  MPI_Comm_split(comm, 0, 0, &copy);
  MPI_Comm_get_errhandler(copy, &found);
  SAY("inherited %d", found == handler);
  MPI_Errhandler_free(&found);
  MPI_Comm_set_errhandler(WORLD, handler);
  MPI_Errhandler_free(&handler);
  TRY(MPI_Send(&number, 1, MPI_INT, size, 0, copy));
  TRY(MPI_Type_size(MPI_DATATYPE_NULL, &number));
  TRY(MPI_Comm_rank(MPI_COMM_NULL, &number));
  TRY(MPI_Comm_call_errhandler(comm, MPI_ERR_OTHER));
  MPI_Comm_get_errhandler(MPI_COMM_SELF, &found);
  SAY("fatal at first %d", found == MPI_ERRORS_ARE_FATAL);
  TRY(MPI_Errhandler_free(&found));
}

static void added(void) {
  char text[MPI_MAX_ERROR_STRING];
  int error_class = 0, code = 0, length = 0, *last = NULL, flag = 0;
  MPI_Add_error_class(&error_class);
  MPI_Add_error_code(error_class, &code);
  MPI_Add_error_string(code, "out of coffee");
  MPI_Error_string(code, text, &length);
  MPI_Comm_get_attr(WORLD, MPI_LASTUSEDCODE, &last, &flag);
  SAY("class %d, code %d of %d, last %d, '%s' %d", error_class, code, class_of(code), *last, text, length);
  for (code = MPI_SUCCESS; code <= MPI_ERR_WIN; ++code) {
    MPI_Error_string(code, text, &length);
    SAY("%.*s", (int)strcspn(text, ":"), text);
  }
  TRY(MPI_Error_class(1000, &code));
  TRY(MPI_Add_error_string(MPI_ERR_RANK, "mine"));
}

static void of_messages(void) {
  int n = 0;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Datatype raw;
  MPI_Type_contiguous(2, MPI_INT, &raw);
  TRY(MPI_Send(&n, -1, MPI_INT, 0, 0, WORLD));
  TRY(MPI_Send(&n, 1, MPI_DATATYPE_NULL, 0, 0, WORLD));
  TRY(MPI_Send(&n, 1, raw, 0, 0, WORLD));
  TRY(MPI_Send(NULL, 1, MPI_INT, 0, 0, WORLD));
  TRY(MPI_Send(&n, 1, MPI_INT, MPI_ANY_SOURCE, 0, WORLD));
  TRY(MPI_Send(&n, 1, MPI_INT, 0, MPI_ANY_TAG, WORLD));
  TRY(MPI_Recv(&n, 1, MPI_INT, size, 0, WORLD, MPI_STATUS_IGNORE));
  TRY(MPI_Recv(&n, 1, MPI_INT, 0, -5, WORLD, MPI_STATUS_IGNORE));
  TRY(MPI_Irecv(&n, 1, MPI_INT, 0, 0, WORLD, NULL));
  TRY(MPI_Probe(-7, 0, WORLD, MPI_STATUS_IGNORE));
  TRY(MPI_Wait(NULL, MPI_STATUS_IGNORE));
  TRY(MPI_Waitall(-1, &request, MPI_STATUSES_IGNORE));
  TRY(MPI_Waitall(1, NULL, MPI_STATUSES_IGNORE));
  TRY(MPI_Waitall(0, NULL, MPI_STATUSES_IGNORE));
  TRY(MPI_Request_free(&request));
  TRY(MPI_Cancel(&request));
  TRY(MPI_Start(&request));
}

static void of_objects(void) {
  int n = 0, twice[] = {0, 0}, ranges[1][3] = {{0, 1, 0}};
  void* value = NULL;
  MPI_Comm comm = WORLD;
  MPI_Group world, group;
  MPI_Info info;
  MPI_Comm_group(WORLD, &world);
  MPI_Info_create(&info);
  TRY(MPI_Comm_size(WORLD, NULL));
  TRY(MPI_Comm_free(&comm));
  TRY(MPI_Comm_split(WORLD, -3, 0, &comm));
  TRY(MPI_Comm_create(WORLD, MPI_GROUP_NULL, &comm));
  TRY(MPI_Comm_set_errhandler(WORLD, MPI_ERRHANDLER_NULL));
  TRY(MPI_Comm_get_attr(WORLD, MPI_KEYVAL_INVALID, &value, &n));
  TRY(MPI_Group_incl(world, 1, &size, &group));
  TRY(MPI_Group_range_incl(world, 1, ranges, &group));
  TRY(MPI_Cart_create(WORLD, 2, (int[]){size, 2}, twice, 0, &comm));
  TRY(MPI_Cartdim_get(WORLD, &n));
  TRY(MPI_Dims_create(7, 2, (int[]){2, 0}));
  TRY(MPI_Info_delete(info, "absent"));
  TRY(MPI_Info_set(info, "", "value"));
  TRY(MPI_Info_set(info, "key", ""));
  TRY(MPI_Info_get_nthkey(info, 3, (char[MPI_MAX_INFO_KEY]){0}));
  TRY(MPI_Info_get_nkeys(MPI_INFO_NULL, &n));
}

static void of_datatypes(void) {
  int n = 0, one = 1, two = 2;
  double numbers[2] = {0};
  MPI_Datatype type = MPI_INT;
  MPI_Op op = MPI_SUM;
  TRY(MPI_Type_free(&type));
  TRY(MPI_Type_contiguous(-1, MPI_INT, &type));
  TRY(MPI_Type_vector(1, -1, 1, MPI_INT, &type));
  TRY(MPI_Type_indexed(-1, &one, &one, MPI_INT, &type));
  TRY(MPI_Type_indexed(1, (int[]){-1}, &one, MPI_INT, &type));
  TRY(MPI_Type_create_subarray(1, &two, &two, &one, MPI_ORDER_C, MPI_INT, &type));
  TRY(MPI_Type_match_size(MPI_TYPECLASS_REAL, 3, &type));
  TRY(MPI_Pack(numbers, 1, MPI_DOUBLE, &two, sizeof two, &n, WORLD));
  TRY(MPI_Unpack(&two, sizeof two, &n, numbers, 1, MPI_DOUBLE, WORLD));
  TRY(MPI_Op_free(&op));
  TRY(MPI_Reduce_local(numbers, numbers + 1, 1, MPI_DOUBLE, MPI_OP_NULL));
  MPI_Type_contiguous(1, MPI_DOUBLE, &type);
  MPI_Type_commit(&type);
  TRY(MPI_Reduce_local(numbers, numbers + 1, 1, type, MPI_SUM));
}

int main(void) {
  begin();
  handlers();
  MPI_Comm_set_errhandler(WORLD, MPI_ERRORS_RETURN);
  added();
  of_messages();
  of_objects();
  of_datatypes();
  return MPI_Finalize();
}
