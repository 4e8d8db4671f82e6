/* Every kind of window, access and synchronisation. */
#include "common.h"

enum { cells = 16 };

static int global_cells[cells];

static void say_cells(const char* what, const int* values) {
  char listed[256] = "";
  for (int i = 0; i < cells; ++i) sprintf(listed + strlen(listed), " %d", values[i]);
  SAY("%s:%s", what, listed);
}

static MPI_Group only(int member) {
  MPI_Group world, group;
  MPI_Comm_group(WORLD, &world);
  MPI_Group_incl(world, 1, &member, &group);
  MPI_Group_free(&world);
  return group;
}

static void say_attributes(MPI_Win win, const void* base) {
  void* found_base = NULL;
  MPI_Aint* bytes = NULL;
  int *unit = NULL, *flavor = NULL, *model = NULL, flag = 0;
  MPI_Win_get_attr(win, MPI_WIN_BASE, &found_base, &flag);
  MPI_Win_get_attr(win, MPI_WIN_SIZE, &bytes, &flag);
  MPI_Win_get_attr(win, MPI_WIN_DISP_UNIT, &unit, &flag);
  MPI_Win_get_attr(win, MPI_WIN_CREATE_FLAVOR, &flavor, &flag);
  MPI_Win_get_attr(win, MPI_WIN_MODEL, &model, &flag);
  SAY("base %d size %ld unit %d flavor %d model %d", found_base == base, (long)*bytes, *unit, *flavor,
      *model);
}

/* The next rank's cell i is at `start + i * step`. */
typedef struct {
  MPI_Win win;
  int* own;
  MPI_Aint start, step;
} Ring;

static MPI_Aint cell(const Ring* ring, int i) { return ring->start + i * ring->step; }

static void with_fences(const Ring* ring) {
  MPI_Datatype alternate;
  MPI_Type_vector(3, 1, 2, MPI_INT, &alternate);
  MPI_Type_commit(&alternate);
  const int out[6] = {rank + 100, 1, rank + 200, 2, rank + 300, 3};
  int in[cells] = {0};
  for (int i = 0; i < cells; ++i) ring->own[i] = 10 * rank + i;
  MPI_Win_fence(MPI_MODE_NOPRECEDE, ring->win);
  MPI_Put(out, 1, alternate, next_rank(), cell(ring, 0), 3, MPI_INT, ring->win);
  MPI_Put(out, 3, MPI_INT, next_rank(), cell(ring, 3), 1, alternate, ring->win);
  MPI_Accumulate(out, 3, MPI_INT, next_rank(), cell(ring, 8), 1, alternate, MPI_SUM, ring->win);
  MPI_Accumulate(out, 1, MPI_INT, next_rank(), cell(ring, 9), 1, MPI_INT, MPI_REPLACE, ring->win);
  MPI_Get(in, 1, alternate, next_rank(), cell(ring, 13), 3, MPI_INT, ring->win);
  MPI_Put(out, 6, MPI_INT, MPI_PROC_NULL, 0, 6, MPI_INT, ring->win);
  MPI_Get(NULL, 0, MPI_INT, next_rank(), cell(ring, 0), 0, MPI_INT, ring->win);
  MPI_Type_free(&alternate);
  MPI_Win_fence(MPI_MODE_NOSTORE | MPI_MODE_NOSUCCEED, ring->win);
  say_cells("fenced", ring->own);
  say_cells("got", in);
}

static void with_groups(const Ring* ring, int assertion) {
  MPI_Group origins = only(previous_rank()), targets = only(next_rank());
  int in = -1, out = 1000 * rank + assertion, flag = 0;
  MPI_Win_post(origins, assertion, ring->win);
  if (assertion) MPI_Barrier(WORLD);
  MPI_Win_start(targets, assertion, ring->win);
  MPI_Put(&out, 1, MPI_INT, next_rank(), cell(ring, 0), 1, MPI_INT, ring->win);
  MPI_Get(&in, 1, MPI_INT, next_rank(), cell(ring, 1), 1, MPI_INT, ring->win);
  MPI_Win_complete(ring->win);
  if (assertion) MPI_Win_wait(ring->win);
  while (!assertion && !flag) MPI_Win_test(ring->win, &flag);
  SAY("posted: %d, got %d", ring->own[0], in);
  MPI_Group_free(&origins);
  MPI_Group_free(&targets);
}

static void with_locks(const Ring* ring) {
  const int target = next_rank(), out[2] = {rank + 7, 5};
  int in[cells] = {0};
  MPI_Request requests[4];
  MPI_Barrier(WORLD);
  MPI_Win_lock(MPI_LOCK_EXCLUSIVE, target, 0, ring->win);
  MPI_Get_accumulate(out, 2, MPI_INT, in, 2, MPI_INT, target, cell(ring, 0), 2, MPI_INT, MPI_PROD, ring->win);
  MPI_Get_accumulate(NULL, 0, MPI_DATATYPE_NULL, in + 2, 2, MPI_INT, target, cell(ring, 0), 2, MPI_INT,
                     MPI_NO_OP, ring->win);
  MPI_Fetch_and_op(out, in + 4, MPI_INT, target, cell(ring, 2), MPI_REPLACE, ring->win);
  MPI_Win_flush_local(target, ring->win);
  MPI_Compare_and_swap(out + 1, out + 1, in + 5, MPI_INT, target, cell(ring, 2), ring->win);
  MPI_Win_flush(target, ring->win);
  MPI_Compare_and_swap(out + 1, out, in + 6, MPI_INT, target, cell(ring, 2), ring->win);
  MPI_Win_unlock(target, ring->win);
  MPI_Barrier(WORLD);

  MPI_Win_lock_all(0, ring->win);
  MPI_Rput(out, 1, MPI_INT, target, cell(ring, 4), 1, MPI_INT, ring->win, &requests[0]);
  MPI_Raccumulate(out, 1, MPI_INT, target, cell(ring, 5), 1, MPI_INT, MPI_BXOR, ring->win, &requests[1]);
  MPI_Rget(in + 7, 2, MPI_INT, target, cell(ring, 6), 2, MPI_INT, ring->win, &requests[2]);
  MPI_Rget_accumulate(out, 1, MPI_INT, in + 9, 1, MPI_INT, target, cell(ring, 8), 1, MPI_INT, MPI_MIN,
                      ring->win, &requests[3]);
  MPI_Waitall(4, requests, MPI_STATUSES_IGNORE);
  say_cells("fetched", in);
  MPI_Win_flush_local_all(ring->win);
  MPI_Win_flush_all(ring->win);
  MPI_Barrier(WORLD);
  MPI_Win_sync(ring->win);
  say_cells("locked", ring->own);
  MPI_Win_unlock_all(ring->win);
}

static void exercise(Ring ring) {
  with_fences(&ring);
  with_groups(&ring, 0);
  with_groups(&ring, MPI_MODE_NOCHECK);
  with_locks(&ring);
}

static void all_flavors(void) {
  MPI_Win win;
  int on_stack[cells], *allocated = NULL;
  for (int i = 0; i < 2; ++i) {
    int* own = i == 0 ? global_cells : on_stack;
    MPI_Win_create(own, sizeof on_stack, sizeof(int), MPI_INFO_NULL, WORLD, &win);
    say_attributes(win, own);
    exercise((Ring){win, own, 0, 1});
    MPI_Win_free(&win);
  }

  /* The ranks differ in size and in unit. */
  MPI_Win_allocate((cells + rank) * sizeof(int), 1 + rank % 2, MPI_INFO_NULL, WORLD, &allocated, &win);
  say_attributes(win, allocated);
  exercise((Ring){win, allocated, 0, sizeof(int) / (1 + next_rank() % 2)});
  MPI_Win_free(&win);

  MPI_Aint start = 0;
  MPI_Win_create_dynamic(MPI_INFO_NULL, WORLD, &win);
  say_attributes(win, MPI_BOTTOM);
  MPI_Win_attach(win, on_stack, sizeof on_stack);
  MPI_Get_address(on_stack, &start);
  MPI_Sendrecv_replace(&start, 1, MPI_AINT, previous_rank(), 0, next_rank(), 0, WORLD, MPI_STATUS_IGNORE);
  exercise((Ring){win, on_stack, start, sizeof(int)});
  MPI_Win_detach(win, on_stack);
  MPI_Win_free(&win);
  SAY("freed: %d", win == MPI_WIN_NULL);
}

static void pairs(void) {
  struct {
    double value;
    int index;
  } best[2] = {{-1, -1}, {-1, -1}}, mine[2] = {{rank % 2, rank}, {-rank, rank}};
  MPI_Win win;
  MPI_Win_create(best, sizeof best, sizeof best[0], MPI_INFO_NULL, WORLD, &win);
  MPI_Win_fence(0, win);
  for (int i = 0; i < 2; ++i)
    MPI_Accumulate(&mine[i], 1, MPI_DOUBLE_INT, 0, i, 1, MPI_DOUBLE_INT, MPI_MAXLOC, win);
  MPI_Win_fence(0, win);
  SAY("best: %g at %d, %g at %d", best[0].value, best[0].index, best[1].value, best[1].index);
  MPI_Win_free(&win);
}

static int say_deleted(MPI_Win win, int keyval, void* value, void* extra) {
  (void)win, (void)keyval, (void)extra;
  SAY("deleting %s", (char*)value);
  return MPI_SUCCESS;
}

static void notes(MPI_Win win) {
  char name[MPI_MAX_OBJECT_NAME], *value = NULL;
  int keyval = 0, flag = 0, length = 0;
  MPI_Group group;
  MPI_Info info;
  MPI_Win_set_name(win, "a window");
  MPI_Win_get_name(win, name, &length);
  SAY("name %s of %d, same in Fortran %d, null %d", name, length, MPI_Win_f2c(MPI_Win_c2f(win)) == win,
      MPI_Win_c2f(MPI_WIN_NULL));
  MPI_Win_get_group(win, &group);
  say_group("group", group);
  MPI_Group_free(&group);
  MPI_Win_get_info(win, &info);
  MPI_Info_set(info, "no_locks", "false");
  MPI_Win_set_info(win, info);
  MPI_Info_free(&info);
  MPI_Win_get_info(win, &info);
  MPI_Info_get(info, "no_locks", sizeof name - 1, name, &flag);
  SAY("no_locks %d %s", flag, name);
  MPI_Info_free(&info);

  MPI_Win_create_keyval(MPI_WIN_NULL_COPY_FN, say_deleted, &keyval, NULL);
  MPI_Win_set_attr(win, keyval, "one");
  MPI_Win_get_attr(win, keyval, &value, &flag);
  SAY("attribute %d %s", flag, value);
  MPI_Win_delete_attr(win, keyval);
  MPI_Win_set_attr(win, keyval, "two");
  MPI_Win_free_keyval(&keyval);
}

static MPI_Win handled;

static void say_error(MPI_Win* win, int* code, ...) {
  SAY("handler: %d for %d", class_of(*code), *win == handled);
}

static void errors(MPI_Win win) {
  MPI_Errhandler handler;
  int value = 0;
  const int target = next_rank();
  handled = win;
  MPI_Win_get_errhandler(win, &handler);
  SAY("fatal at first: %d", handler == MPI_ERRORS_ARE_FATAL);
  MPI_Win_create_errhandler(say_error, &handler);
  MPI_Win_set_errhandler(win, handler);
  MPI_Errhandler_free(&handler);
  MPI_Win_call_errhandler(win, MPI_ERR_OTHER);
  MPI_Put(&value, 1, MPI_INT, target, 0, 1, MPI_INT, win);
  MPI_Win_unlock(target, win);
  MPI_Win_unlock_all(win);
  MPI_Win_flush(target, win);
  MPI_Win_wait(win);
  MPI_Win_lock(99, target, 0, win);
  MPI_Win_lock(MPI_LOCK_SHARED, size, 0, win);
  MPI_Win_fence(MPI_MODE_NOCHECK, win);
  MPI_Win_attach(win, &value, sizeof value);
  MPI_Win_lock(MPI_LOCK_SHARED, target, 0, win);
  MPI_Put(&value, 1, MPI_INT, target, cells, 1, MPI_INT, win);
  MPI_Get(&value, 1, MPI_INT, target, -1, 1, MPI_INT, win);
  MPI_Get(&value, -1, MPI_INT, target, 0, 1, MPI_INT, win);
  MPI_Get(&value, 1, MPI_INT, size, 0, 1, MPI_INT, win);
  MPI_Accumulate(&value, 1, MPI_INT, target, 0, 1, MPI_INT, MPI_NO_OP, win);
  MPI_Accumulate(&value, 1, MPI_INT, target, 0, 1, MPI_FLOAT, MPI_SUM, win);
  MPI_Win_unlock(target, win);

  MPI_Comm_set_errhandler(WORLD, MPI_ERRORS_RETURN);
  SAY("null %d", class_of(MPI_Win_fence(0, MPI_WIN_NULL)));
  SAY("size %d", class_of(MPI_Win_create(&value, -1, 1, MPI_INFO_NULL, WORLD, &win)));
  SAY("unit %d", class_of(MPI_Win_create(&value, 1, 0, MPI_INFO_NULL, WORLD, &win)));
}

int main(void) {
  MPI_Win win;
  begin();
  all_flavors();
  pairs();
  MPI_Win_create(global_cells, sizeof global_cells, sizeof(int), MPI_INFO_NULL, WORLD, &win);
  notes(win);
  errors(win);
  MPI_Win_free(&win);
  return MPI_Finalize();
}
