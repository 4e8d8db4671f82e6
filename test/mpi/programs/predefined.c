/* Every predefined datatype, under every predefined operation, and the program's own operations. */
#include "common.h"

enum { items = 9, widest = 32, last_datatype = 72 };

/* Small numbers, so that every result is exact. */
static void store(char* at, int bytes, int real, int lowest) {
  const long long value = random_in(lowest, 3);
  if (!real) memcpy(at, &value, bytes);
  if (real && bytes == 4) *(float*)at = (float)value;
  if (real && bytes == 8) *(double*)at = (double)value;
  if (real && bytes == 16) *(long double*)at = (long double)value;
}

static long long load(const char* at, int bytes, int real) {
  long long value = 0;
  if (!real) memcpy(&value, at, bytes);
  if (real && bytes == 4) value = (long long)*(const float*)at;
  if (real && bytes == 8) value = (long long)*(const double*)at;
  if (real && bytes == 16) value = (long long)*(const long double*)at;
  return value;
}

/* A datatype's name and size tell what its one or two numbers are. */
typedef struct {
  int count, extent, offset[2], bytes[2], real[2], boolean;
} Numbers;

static Numbers numbers_of(const char* name, int bytes, int extent) {
  const int real =
      strstr(name, "FLOAT") || strstr(name, "DOUBLE") || strstr(name, "REAL") || strstr(name, "COMPLEX");
  const int located =
      strlen(name) > 8 && !strcmp(name + strlen(name) - 4, "_INT") && !strstr(name, "LONG_LONG");
  if (located) return (Numbers){2, extent, {0, bytes > 8 ? bytes - 4 : 4}, {bytes - 4, 4}, {real, 0}, 0};
  if (name[4] == '2' || strstr(name, "COMPLEX")) {
    return (Numbers){2, extent, {0, bytes / 2}, {bytes / 2, bytes / 2}, {real, real}, 0};
  }
  return (Numbers){1, extent, {0}, {bytes}, {real}, strstr(name, "BOOL") || strstr(name, "LOGICAL")};
}

static void reduce(const char* name, MPI_Datatype type, Numbers numbers, int operation) {
  _Alignas(16) char data[2][items * widest] = {{0}};
  long long results[items][2] = {{0}};
  /* Open MPI compares these two with the wrong signedness. */
  const int lowest = type == MPI_UNSIGNED_LONG || type == MPI_OFFSET ? 0 : -2;
  for (int i = 0; i < 2 * items * numbers.count; ++i) {
    const int part = i / (2 * items), offset = i % items * numbers.extent + numbers.offset[part];
    char* at = data[i / items % 2] + offset;
    if (numbers.boolean) *at = (char)random_in(0, 1);
    if (!numbers.boolean) store(at, numbers.bytes[part], numbers.real[part], lowest);
  }
  const int code = MPI_Reduce_local(data[0], data[1], items, type, MPI_Op_f2c(operation));
  for (int i = 0; i < items * numbers.count; ++i) {
    const int part = i / items, offset = i % items * numbers.extent + numbers.offset[part];
    results[i % items][part] = load(data[1] + offset, numbers.bytes[part], numbers.real[part]);
  }
  SAY("%s, operation %d: class %d, %x", name, operation, class_of(code), hash_of(results, sizeof results));
}

static void describe(MPI_Datatype type) {
  char name[MPI_MAX_OBJECT_NAME];
  int length = 0, bytes = 0, elements = 0;
  MPI_Aint lower = 0, extent = 0, true_lower = 0, true_extent = 0;
  MPI_Status status = {0};
  MPI_Type_size(type, &bytes);
  if (bytes == 0) return;
  MPI_Type_get_name(type, name, &length);
  MPI_Type_get_extent(type, &lower, &extent);
  MPI_Type_get_true_extent(type, &true_lower, &true_extent);
  MPI_Status_set_elements(&status, MPI_BYTE, 3 * bytes);
  MPI_Get_elements(&status, type, &elements);
  SAY("%s: number %d, size %d, extent %ld+%ld, true %ld+%ld, elements %d", name, MPI_Type_c2f(type), bytes,
      lower, extent, true_lower, true_extent, elements);
  for (int operation = MPI_Op_c2f(MPI_MAX); operation <= MPI_Op_c2f(MPI_MINLOC); ++operation) {
    reduce(name, type, numbers_of(name, bytes, (int)extent), operation);
  }
}

static void append_digits(void* in, void* inout, int* count, MPI_Datatype* type) {
  MPI_Aint lower = 0, extent = 0;
  MPI_Type_get_extent(*type, &lower, &extent);
  for (long i = 0; i < *count * extent / 4; i += extent / 4) ((int*)inout)[i] += 10 * ((int*)in)[i];
}

static void own_operation(void) {
  int in[] = {1, 2, 3, 4}, inout[] = {5, 6, 7, 8}, commutes = -1, sum_commutes = -1;
  MPI_Datatype spaced;
  MPI_Op op;
  MPI_Type_create_resized(MPI_INT, 0, 2 * sizeof(int), &spaced);
  MPI_Type_commit(&spaced);
  MPI_Op_create(append_digits, 0, &op);
  MPI_Reduce_local(in, inout, 2, spaced, MPI_Op_f2c(MPI_Op_c2f(op)));
  MPI_Op_commutative(op, &commutes);
  MPI_Op_commutative(MPI_SUM, &sum_commutes);
  MPI_Op_free(&op);
  SAY("own: %d %d %d %d, commute %d %d", inout[0], inout[1], inout[2], inout[3], commutes, sum_commutes);
}

int main(void) {
  begin();
  MPI_Comm_set_errhandler(WORLD, MPI_ERRORS_RETURN);
  for (int number = 1; number <= last_datatype; ++number) describe(MPI_Type_f2c(number));
  for (int kind = MPI_TYPECLASS_INTEGER; kind <= MPI_TYPECLASS_COMPLEX; ++kind) {
    for (int bytes = 1; bytes <= widest; bytes *= 2) {
      MPI_Datatype type = MPI_DATATYPE_NULL;
      const int code = MPI_Type_match_size(kind, bytes, &type);
      SAY("class %d of size %d: %d", kind, bytes, code == MPI_SUCCESS ? MPI_Type_c2f(type) : -1);
    }
  }
  SAY("handles %d %d %d %d %d %d %d %d", MPI_Comm_c2f(MPI_COMM_SELF), MPI_Comm_c2f(MPI_COMM_NULL),
      MPI_Group_c2f(MPI_GROUP_EMPTY), MPI_Info_c2f(MPI_INFO_ENV), MPI_Errhandler_c2f(MPI_ERRORS_RETURN),
      MPI_Request_c2f(MPI_REQUEST_NULL), MPI_Message_c2f(MPI_MESSAGE_NO_PROC), MPI_Op_c2f(MPI_NO_OP));
  own_operation();
  return MPI_Finalize();
}
