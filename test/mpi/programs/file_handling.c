/* Opening, sizing and deleting files; what a file says about itself; and its errors. */
#include "file_common.h"

static MPI_File file;
static int number;

static int open_as(const char* name, int mode) {
  const int code = MPI_File_open(WORLD, name, mode, NONE, &file);
  if (code == MPI_SUCCESS) MPI_File_close(&file);
  return code;
}

static void opening(void) {
  SAY_CLASS(open_as("plain", MPI_MODE_RDONLY));
  SAY_CLASS(open_as("plain", MPI_MODE_RDWR));
  SAY_CLASS(open_as("plain", MPI_MODE_CREATE));
  SAY_CLASS(open_as("plain", MPI_MODE_CREATE | MPI_MODE_RDONLY));
  SAY_CLASS(open_as("plain", MPI_MODE_RDWR | MPI_MODE_WRONLY));
  SAY_CLASS(open_as("plain", MPI_MODE_CREATE | MPI_MODE_RDWR | MPI_MODE_SEQUENTIAL));
  SAY_CLASS(open_as("no/such/folder", MPI_MODE_CREATE | MPI_MODE_RDWR));
  SAY_CLASS(open_as(".", MPI_MODE_RDWR));
  SAY_CLASS(open_as("plain", MPI_MODE_CREATE | MPI_MODE_EXCL | MPI_MODE_WRONLY));
  SAY_CLASS(open_as("plain", MPI_MODE_CREATE | MPI_MODE_EXCL | MPI_MODE_WRONLY));
  SAY_CLASS(open_as("plain/below", MPI_MODE_RDONLY));
  SAY_CLASS(open_as("plain", MPI_MODE_RDONLY | MPI_MODE_UNIQUE_OPEN));
  SAY_CLASS(open_as("ufs:plain", MPI_MODE_RDONLY));
  SAY("closed: %d", file == MPI_FILE_NULL);
}

static int convert(void* memory, MPI_Datatype type, int count, void* bytes, MPI_Offset at, void* state) {
  (void)memory, (void)type, (void)count, (void)bytes, (void)at, (void)state;
  return MPI_ERR_CONVERSION;
}

static int measure(MPI_Datatype type, MPI_Aint* extent, void* state) {
  MPI_Aint lower = 0;
  (void)state;
  return MPI_Type_get_extent(type, &lower, extent);
}

static void misuse(void) {
  MPI_Status status;
  MPI_Datatype loose;
  MPI_Type_contiguous(2, MPI_INT, &loose);
  MPI_File_open(WORLD, "plain", MPI_MODE_RDONLY, NONE, &file);
  SAY_CLASS(MPI_File_write(file, &number, 1, MPI_INT, &status));
  SAY_CLASS(MPI_File_read(file, &number, -1, MPI_INT, &status));
  SAY_CLASS(MPI_File_read(file, &number, 1, MPI_DATATYPE_NULL, &status));
  SAY_CLASS(MPI_File_read(file, &number, 1, loose, &status));
  SAY_CLASS(MPI_File_read(MPI_FILE_NULL, &number, 1, MPI_INT, &status));
  SAY_CLASS(MPI_File_seek(file, 0, 7));
  SAY_CLASS(MPI_File_seek(file, -1, MPI_SEEK_SET));
  SAY_CLASS(MPI_File_seek(file, -1, MPI_SEEK_CUR));
  SAY_CLASS(MPI_File_set_view(file, 0, MPI_INT, MPI_INT, "unheard of", NONE));
  SAY_CLASS(MPI_File_set_view(file, 0, MPI_INT, MPI_INT, "NATIVE", NONE));
  SAY_CLASS(MPI_File_set_view(file, 0, MPI_INT, loose, "native", NONE));
  SAY_CLASS(MPI_File_set_view(file, 0, MPI_INT, MPI_SHORT, "native", NONE));
  SAY_CLASS(MPI_File_set_view(file, 0, MPI_BYTE, MPI_BYTE, "native", NONE));
  SAY_CLASS(MPI_File_set_size(file, 10));
  SAY_CLASS(MPI_File_preallocate(file, 10));
  SAY_CLASS(MPI_File_sync(file));
  MPI_File_close(&file);
  SAY_CLASS(MPI_File_close(&file));
  MPI_File_open(WORLD, "plain", MPI_MODE_WRONLY, NONE, &file);
  SAY_CLASS(MPI_File_read(file, &number, 1, MPI_INT, &status));
  SAY_CLASS(MPI_File_set_size(file, -1));
  MPI_File_close(&file);
  MPI_File_open(WORLD, "plain", MPI_MODE_WRONLY | MPI_MODE_SEQUENTIAL, NONE, &file);
  SAY_CLASS(MPI_File_write_ordered(file, &rank, 1, MPI_INT, &status));
  SAY_CLASS(MPI_File_set_view(file, MPI_DISPLACEMENT_CURRENT, MPI_INT, MPI_INT, "native", NONE));
  SAY_CLASS(MPI_File_write_ordered(file, &rank, 1, MPI_INT, &status));
  say_contents("sequential", file, "plain");
  MPI_File_close(&file);
  SAY_CLASS(MPI_Register_datarep("mine", NULL, NULL, NULL, NULL));
  SAY_CLASS(MPI_Register_datarep("mine", convert, convert, measure, NULL));
  if (rank == 0) SAY_CLASS(MPI_File_delete("plain", NONE));
  if (rank == 0) SAY_CLASS(MPI_File_delete("plain", NONE));
}

static void sizing(void) {
  file = create("sized", MPI_MODE_RDWR);
  MPI_File_write_at(file, 4L * rank, &rank, 1, MPI_INT, MPI_STATUS_IGNORE);
  settle(file);
  const MPI_Offset sizes[] = {100, 6, 0};
  for (int i = 0; i < LENGTH(sizes); ++i) {
    MPI_File_set_size(file, sizes[i]);
    say_contents("sized", file, "sized");
    MPI_File_preallocate(file, 50);
    /* What the new space holds is undefined. */
    char kept[100];
    MPI_Offset bytes = -1;
    MPI_File_get_size(file, &bytes);
    MPI_File_read_at(file, 0, kept, (int)sizes[i], MPI_BYTE, MPI_STATUS_IGNORE);
    SAY("preallocated: size %lld, kept %x", bytes, hash_of(kept, sizes[i]));
    MPI_Barrier(WORLD);
  }
  MPI_File_close(&file);
}

static void say_hint(const char* key) {
  MPI_Info info;
  char value[32] = "";
  int found = 0;
  MPI_File_get_info(file, &info);
  MPI_Info_get(info, key, sizeof value - 1, value, &found);
  SAY("hint %s: %d %s", key, found, value);
  MPI_Info_free(&info);
}

static void properties(void) {
  MPI_Comm reversed;
  MPI_Group group;
  MPI_Info info;
  MPI_Comm_split(WORLD, 0, -rank, &reversed);
  MPI_Info_create(&info);
  MPI_Info_set(info, "cb_buffer_size", "65536");
  MPI_Info_set(info, "colour", "green");
  MPI_File_open(reversed, "described", MPI_MODE_CREATE | MPI_MODE_RDWR | MPI_MODE_DELETE_ON_CLOSE, info,
                &file);
  MPI_Comm_free(&reversed);
  say_hint("cb_buffer_size");
  say_hint("colour");
  MPI_Info_delete(info, "colour");
  MPI_Info_set(info, "cb_buffer_size", "4096");
  MPI_Info_set(info, "access_style", "random");
  MPI_File_set_info(file, info);
  MPI_Info_free(&info);
  say_hint("cb_buffer_size");
  say_hint("access_style");
  say_hint("colour");
  MPI_File_get_group(file, &group);
  say_group("file", group);
  MPI_File_get_amode(file, &number);
  SAY("mode %d", number);
  for (int atomic = 1; atomic >= 0; --atomic) {
    MPI_File_get_atomicity(file, &number);
    MPI_File_set_atomicity(file, atomic);
    MPI_File_write_ordered(file, &rank, 1, MPI_INT, MPI_STATUS_IGNORE);
    SAY("atomic %d", number);
  }
  say_contents("reversed", file, "described");
  SAY("in Fortran: %d %d %d", MPI_File_f2c(MPI_File_c2f(file)) == file, MPI_File_c2f(MPI_FILE_NULL),
      MPI_File_f2c(0) == MPI_FILE_NULL);
  MPI_File_close(&file);
  SAY_CLASS(open_as("described", MPI_MODE_RDONLY));
}

static void report(MPI_File* culprit, int* code, ...) {
  SAY("handler: class %d, null file %d", class_of(*code), *culprit == MPI_FILE_NULL);
}

static void handlers(void) {
  MPI_Errhandler handler, found;
  MPI_File_get_errhandler(MPI_FILE_NULL, &found);
  SAY("errors return: %d", found == MPI_ERRORS_RETURN);
  MPI_File_create_errhandler(report, &handler);
  SAY_CLASS(MPI_File_set_errhandler(MPI_FILE_NULL, handler));
  SAY_CLASS(open_as("absent", MPI_MODE_RDONLY));
  SAY_CLASS(MPI_File_delete("absent", NONE));
  MPI_File_open(WORLD, "handled", MPI_MODE_CREATE | MPI_MODE_WRONLY | MPI_MODE_DELETE_ON_CLOSE, NONE, &file);
  MPI_File_set_errhandler(MPI_FILE_NULL, MPI_ERRORS_RETURN);
  MPI_File_get_errhandler(file, &found);
  SAY("inherited: %d", found == handler);
  MPI_Errhandler_free(&found);
  MPI_Errhandler_free(&handler);
  SAY_CLASS(MPI_File_read(file, &number, 1, MPI_INT, MPI_STATUS_IGNORE));
  SAY_CLASS(MPI_File_call_errhandler(file, MPI_ERR_QUOTA));
  MPI_File_close(&file);
}

int main(void) {
  begin();
  opening();
  misuse();
  sizing();
  properties();
  handlers();
  return MPI_Finalize();
}
