/* Attributes with their callbacks, names, info objects and the environment. */
#include "common.h"

static int values[] = {10, 11, 12, 13};

static int copy_next(MPI_Comm comm, int keyval, void* extra, void* in, void* out, int* flag) {
  (void)keyval;
  MPI_Barrier(comm);
  SAY("copying %d with %s", *(int*)in, (char*)extra);
  *(int**)out = (int*)in + 1;
  *flag = 1;
  return MPI_SUCCESS;
}

static int say_deleted(MPI_Comm comm, int keyval, void* value, void* extra) {
  (void)keyval;
  int finalized = 0;
  MPI_Finalized(&finalized);
  if (comm == MPI_COMM_SELF) MPI_Barrier(WORLD);
  SAY("deleting %d with %s, finalized %d", *(int*)value, (char*)extra, finalized);
  return MPI_SUCCESS;
}

static int say_type_deleted(MPI_Datatype type, int keyval, void* value, void* extra) {
  (void)type, (void)keyval, (void)extra;
  SAY("deleting %d of a datatype", *(int*)value);
  return MPI_SUCCESS;
}

static void say_attribute(const char* what, MPI_Comm comm, int keyval) {
  int *value = NULL, flag = 0;
  MPI_Comm_get_attr(comm, keyval, &value, &flag);
  SAY("%s: flag %d, value %d", what, flag, flag ? *value : 0);
}

static void of_communicators(void) {
  int keys[3], *value = NULL, flag = 0;
  MPI_Comm comm, copy, split;
  MPI_Comm_create_keyval(copy_next, say_deleted, &keys[0], "first");
  MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, say_deleted, &keys[1], "second");
  MPI_Keyval_create(MPI_COMM_DUP_FN, MPI_COMM_NULL_DELETE_FN, &keys[2], NULL);
  MPI_Comm_dup(WORLD, &comm);
  for (int i = 0; i < 3; ++i) MPI_Comm_set_attr(comm, keys[i], &values[i]);
  MPI_Attr_put(comm, keys[0], &values[2]);
  MPI_Comm_dup(comm, &copy);
  MPI_Comm_split(comm, 0, 0, &split);
  for (int i = 0; i < 3; ++i) say_attribute("copy", copy, keys[i]);
  say_attribute("split", split, keys[2]);
  for (int key = MPI_TAG_UB; key <= MPI_LASTUSEDCODE; ++key) {
    say_attribute("predefined", WORLD, key);
    say_attribute("predefined, duplicate", copy, key);
    say_attribute("predefined, split", split, key);
  }
  MPI_Comm_delete_attr(copy, keys[0]);
  MPI_Attr_delete(copy, keys[2]);
  MPI_Attr_get(copy, keys[2], &value, &flag);
  for (int i = 0; i < 2; ++i) MPI_Comm_set_attr(MPI_COMM_SELF, keys[i], &values[i]);
  MPI_Comm_free_keyval(&keys[0]);
  MPI_Keyval_free(&keys[2]);
  SAY("flag %d, freed keys %d %d", flag, keys[0], keys[2]);
  MPI_Comm_free(&comm);
  MPI_Comm_free(&copy);
  MPI_Comm_free(&split);
}

/* Ranks share MPI_INT, but not what they attach to it. */
static void of_datatypes(void) {
  int key = 0, *value = NULL, flag = 0;
  MPI_Datatype copy;
  MPI_Type_create_keyval(MPI_TYPE_DUP_FN, say_type_deleted, &key, NULL);
  MPI_Type_set_attr(MPI_INT, key, &values[rank % 4]);
  MPI_Barrier(WORLD);
  MPI_Type_dup(MPI_INT, &copy);
  MPI_Type_delete_attr(MPI_INT, key);
  MPI_Type_get_attr(copy, key, &value, &flag);
  SAY("datatype: flag %d, value %d", flag, *value);
  MPI_Type_free_keyval(&key);
  MPI_Type_free(&copy);
}

static void names(void) {
  char name[2 * MPI_MAX_OBJECT_NAME] = "";
  int length = 0;
  MPI_Comm comms[] = {WORLD, MPI_COMM_SELF, MPI_COMM_NULL};
  MPI_Comm_dup(WORLD, &comms[2]);
  for (int i = 0; i < 3; ++i) {
    MPI_Comm_get_name(comms[i], name, &length);
    SAY("name '%s' %d", name, length);
    memset(name, 'a' + rank, 40 * i + 1);
    MPI_Comm_set_name(comms[i], name);
    MPI_Comm_get_name(comms[i], name, &length);
    SAY("renamed '%s' %d", name, length);
  }
  if (rank == 0) MPI_Type_set_name(MPI_FLOAT, "single");
  MPI_Barrier(WORLD);
  MPI_Type_get_name(MPI_FLOAT, name, &length);
  SAY("datatype '%s' %d", name, length);
}

static void info_objects(void) {
  MPI_Info info, copy;
  char key[MPI_MAX_INFO_KEY], value[16];
  int count = 0, length = 0, flag = 0;
  MPI_Info_create(&info);
  MPI_Info_set(info, "zebra", "striped");
  MPI_Info_set(info, "gone", "soon");
  MPI_Info_set(info, "ant", "tiny");
  MPI_Info_set(info, "zebra", "black and white");
  MPI_Info_delete(info, "gone");
  MPI_Info_dup(MPI_Info_f2c(MPI_Info_c2f(info)), &copy);
  MPI_Comm_set_info(WORLD, info);
  MPI_Info_free(&info);
  MPI_Info_get_nkeys(copy, &count);
  for (int i = 0; i < count; ++i) {
    MPI_Info_get_nthkey(copy, i, key);
    MPI_Info_get_valuelen(copy, key, &length, &flag);
    MPI_Info_get(copy, key, 15, value, &flag);
    SAY("%s = %s, %d long", key, value, length);
  }
  MPI_Info_get(copy, "gone", 15, value, &flag);
  SAY("gone: %d", flag);
  MPI_Info_get(MPI_INFO_ENV, "maxprocs", 15, value, &flag);
  SAY("maxprocs: %d %s", flag, value);
  MPI_Comm_get_info(MPI_COMM_SELF, &info);
  MPI_Info_get(info, "zebra", 15, value, &flag);
  SAY("a hint of another communicator: %d", flag);
  MPI_Info_free(&info);
  MPI_Info_free(&copy);
}

static int phase(void) {
  int initialized = 0, finalized = 0;
  MPI_Initialized(&initialized);
  MPI_Finalized(&finalized);
  return 10 * initialized + finalized;
}

int main(int argc, char** argv) {
  char text[MPI_MAX_LIBRARY_VERSION_STRING];
  int version = 0, subversion = 0, length = 0, provided = 0, level = 0, is_main = 0;
  const int before = phase();
  MPI_Comm parent;
  MPI_Get_version(&version, &subversion);
  MPI_Get_library_version(text, &length);
  MPI_Init_thread(&argc, &argv, MPI_THREAD_SERIALIZED, &provided);
  const double start = MPI_Wtime();
  MPI_Comm_rank(WORLD, &rank);
  MPI_Query_thread(&level);
  MPI_Is_thread_main(&is_main);
  MPI_Comm_get_parent(&parent);
  SAY("MPI %d.%d, %.15s, threads %d %d %d", version, subversion, text, provided, level, is_main);
  MPI_Get_processor_name(text, &length);
  SAY("named %d, spawned %d", length > 0 && length == (int)strlen(text), parent != MPI_COMM_NULL);
  SAY("phases %d %d, pcontrol %d", before, phase(), MPI_Pcontrol(1, "ignored"));
  of_communicators();
  of_datatypes();
  names();
  info_objects();
  SAY("time passes %d, finely %d", MPI_Wtime() > start, MPI_Wtick() > 0 && MPI_Wtick() <= 1e-6);
  MPI_Finalize();
  SAY("phase %d", phase());
  return 0;
}
