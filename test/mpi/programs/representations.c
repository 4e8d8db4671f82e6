/* The external32 form of every predefined datatype, and the datatypes of Fortran's kinds. */
#include "common.h"

static void external_forms(void) {
  for (int number = 1; number <= 72; ++number) {
    MPI_Datatype type = MPI_Type_f2c(number);
    char name[MPI_MAX_OBJECT_NAME];
    unsigned char items[96], packed[96] = {0}, back[96] = {0};
    int length = 0, bytes = 0;
    MPI_Aint room = 0, written = 0, taken = 0, lower = 0, extent = 0;
    /* Open MPI has no MPI_INTEGER16 or MPI_REAL2. */
    if (number == 12 || number == 28) continue;
    MPI_Type_get_name(type, name, &length);
    MPI_Type_size(type, &bytes);
    MPI_Type_get_extent(type, &lower, &extent);
    /* It garbles numbers of 16 bytes. */
    if (bytes == 0 || strstr(name, "LONG_DOUBLE") || strstr(name, "REAL16") || strstr(name, "COMPLEX32"))
      continue;
    const int truth = strstr(name, "BOOL") != NULL;
    for (int i = 0; i < LENGTH(items); ++i) items[i] = (unsigned char)random_in(0, truth ? 1 : 255);
    MPI_Pack_external_size("external32", 3, type, &room);
    MPI_Pack_external("external32", items, 3, type, packed, room, &written);
    MPI_Unpack_external("external32", packed, room, &taken, back, 3, type);
    SAY("%s: %ld of %ld bytes, %x; back %ld, %x", name, written, room, hash_of(packed, sizeof packed), taken,
        hash_of(back, sizeof back));
  }
  int numbers[3] = {0};
  char small[8];
  MPI_Aint position = 0;
  SAY("overrun: %d", class_of(MPI_Pack_external("external32", numbers, 3, MPI_INT, small, 8, &position)));
  SAY("underrun: %d", class_of(MPI_Unpack_external("external32", small, 8, &position, numbers, 3, MPI_INT)));
}

static void say_kind(int code, MPI_Datatype type) {
  int bytes = 0, integers = 0, addresses = 0, types = 0, combiner = 0, arguments[2] = {0};
  if (code != MPI_SUCCESS) {
    SAY("no such kind: %d", class_of(code));
    return;
  }
  MPI_Type_size(type, &bytes);
  MPI_Type_get_envelope(type, &integers, &addresses, &types, &combiner);
  MPI_Type_get_contents(type, integers, 0, 0, arguments, NULL, NULL);
  SAY("kind %d(%d, %d) has %d bytes; freeing gives %d", combiner, arguments[0], arguments[1], bytes,
      class_of(MPI_Type_free(&type)));
}

static void kinds(void) {
  const int digits[] = {MPI_UNDEFINED, 6, 7, 15, 16, 18, 19},
            ranges[] = {MPI_UNDEFINED, 37, 38, 307, 308, 4931, 4932};
  MPI_Datatype type, again;
  for (int r = 0; r < 20; ++r) {
    const int code = MPI_Type_create_f90_integer(r, &type);
    say_kind(code, type);
  }
  for (int i = 0; i < LENGTH(digits) * LENGTH(ranges); ++i) {
    const int p = digits[i / LENGTH(ranges)], r = ranges[i % LENGTH(ranges)];
    int code = MPI_Type_create_f90_real(p, r, &type);
    say_kind(code, type);
    code = MPI_Type_create_f90_complex(p, r, &type);
    say_kind(code, type);
  }
  double real = rank + 0.5;
  long integer = -rank - (1L << 40);
  MPI_Type_create_f90_real(12, 30, &type);
  MPI_Type_create_f90_real(12, 30, &again);
  MPI_Allreduce(MPI_IN_PLACE, &real, 1, type, MPI_SUM, WORLD);
  SAY("same handle %d, sum %g", type == again, real);
  MPI_Type_create_f90_integer(15, &type);
  MPI_Allreduce(MPI_IN_PLACE, &integer, 1, type, MPI_MIN, WORLD);
  SAY("least %ld", integer);
}

int main(void) {
  begin();
  MPI_Comm_set_errhandler(WORLD, MPI_ERRORS_RETURN);
  external_forms();
  kinds();
  return MPI_Finalize();
}
