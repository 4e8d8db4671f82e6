// Making and freeing windows, and what can be asked about them.
#include "interface/api/arguments.hpp"
#include "interface/api/bodies.hpp"
#include "interface/mpi/attributes.hpp"
#include "interface/one_sided/window.hpp"

namespace lapse::interface {
namespace {

using one_sided::Part;

constexpr std::string_view noncontiguous = "alloc_shared_noncontig";

// Open MPI's hints are reported back, and only `noncontiguous` has an effect.
void take_hints(Window& window, MPI_Info info) {
  if (info == MPI_INFO_NULL) return;
  for (const auto& [key, value] : Info::of(info).items) {
    const auto known = std::ranges::find(window.hints, key, &Info::Item::key);
    if (known != window.hints.end()) known->value = value;
  }
}

Ref<Window> prepare(const Part& own, int flavor, MPI_Info info, Communicator& comm) {
  int inter = 0;
  mpi::comm_test_inter(comm, inter);
  if (inter) refuse(MPI_ERR_COMM, "a window needs an intra-communicator");
  if (own.size < 0) refuse(MPI_ERR_SIZE, "the size is negative (", own.size, ")");
  if (own.unit <= 0) refuse(MPI_ERR_DISP, "the displacement unit is not positive (", own.unit, ")");
  Ref<Window> window = make<Window>(comm.derive(&comm.group()), own, flavor);
  window->hints = {{"no_locks", "false"}};
  if (flavor == MPI_WIN_FLAVOR_SHARED) window->hints.push_back({std::string(noncontiguous), "false"});
  take_hints(*window, info);
  return window;
}

MPI_Win opened(Ref<Window> window) {
  window->open();
  return give_to_program(std::move(window));
}

one_sided::Memory& memory_of(Window& window, int flavor, const char* maker) {
  if (window.memory.flavor() != flavor) refuse(MPI_ERR_RMA_FLAVOR, "the window was not made by ", maker);
  return window.memory;
}

}  // namespace

void mpi::win_create(void* base, MPI_Aint size, int unit, MPI_Info info, Communicator& comm, MPI_Win& win) {
  win = opened(prepare({base, size, unit}, MPI_WIN_FLAVOR_CREATE, info, comm));
}

void mpi::win_create_dynamic(MPI_Info info, Communicator& comm, MPI_Win& win) {
  win = opened(prepare({}, MPI_WIN_FLAVOR_DYNAMIC, info, comm));
}

void mpi::win_allocate(MPI_Aint size, int unit, MPI_Info info, Communicator& comm, void*& base,
                       MPI_Win& win) {
  Ref<Window> window = prepare({nullptr, size, unit}, MPI_WIN_FLAVOR_ALLOCATE, info, comm);
  window->memory.allocate();
  base = window->memory.own().base;
  win = opened(std::move(window));
}

void mpi::win_allocate_shared(MPI_Aint size, int unit, MPI_Info info, Communicator& comm, void*& base,
                              MPI_Win& win) {
  for (int rank = 1; rank < comm.size(); ++rank) {
    if (node_of(comm.member(rank)) == node_of(comm.member(0))) continue;
    refuse(MPI_ERR_RMA_SHARED, "ranks 0 and ", rank, " are on different simulated nodes; use ",
           "MPI_Comm_split_type, or put more ranks on a node with --set node.ranks=N");
  }
  Ref<Window> window = prepare({nullptr, size, unit}, MPI_WIN_FLAVOR_SHARED, info, comm);
  const auto hint = std::ranges::find(window->hints, noncontiguous, &Info::Item::key);
  window->memory.allocate_shared(window->comm(), hint->value == "true");
  base = window->memory.own().base;
  win = opened(std::move(window));
}

// As in Open MPI, epochs that are still open end here.
void mpi::win_free(MPI_Win& win) {
  const Ref<Window> window = &checked_window(win);
  forget_notes(*window);
  window->close();
  if (const auto reason = window->origin.take_failure())
    raise_error(win, MPI_ERR_RMA_RANGE, "MPI_Win_free: " + *reason);
  forget_errhandler(win);
  take_from_program(*window, win, MPI_WIN_NULL);
}

void mpi::win_attach(Window& win, void* base, MPI_Aint size) {
  memory_of(win, MPI_WIN_FLAVOR_DYNAMIC, "MPI_Win_create_dynamic").attach(base, size);
}

void mpi::win_detach(Window& win, const void* base) {
  memory_of(win, MPI_WIN_FLAVOR_DYNAMIC, "MPI_Win_create_dynamic").detach(base);
}

void mpi::win_shared_query(Window& win, int rank, MPI_Aint& size, int& unit, void*& base) {
  const one_sided::Memory& memory = memory_of(win, MPI_WIN_FLAVOR_SHARED, "MPI_Win_allocate_shared");
  if (rank == MPI_PROC_NULL) {
    for (rank = 0; rank + 1 < win.comm().size() && memory.shared_part(rank).size == 0;) ++rank;
  }
  const Part part = memory.shared_part(checked_rank(rank, win.comm().size()));
  size = part.size;
  unit = part.unit;
  base = part.base;
}

void mpi::win_get_group(Window& win, MPI_Group& group) { comm_group(win.comm(), group); }

void mpi::win_set_info(Window& win, MPI_Info info) { take_hints(win, Info::of(info).handle()); }

void mpi::win_get_info(Window& win, MPI_Info& info_used) {
  info_create(info_used);
  Info::of(info_used).items = win.hints;
}

void mpi::win_create_errhandler(MPI_Win_errhandler_function* function, MPI_Errhandler& errhandler) {
  auto* handler = reinterpret_cast<MPI_Comm_errhandler_function*>(checked_pointer(function, "function"));
  errhandler = give_to_program(make<Errhandler>(handler, Culprit::Kind::window));
}

void mpi::win_set_errhandler(Window& win, const Errhandler& errhandler) {
  set_errhandler(win.handle(), errhandler);
}

void mpi::win_get_errhandler(Window& win, MPI_Errhandler& errhandler) {
  errhandler = give_to_program(errhandler_of(win.handle()));
}

void mpi::win_call_errhandler(Window& win, int errorcode) {
  raise_error(win.handle(), errorcode, "MPI_Win_call_errhandler: the program raised an error");
}

}  // namespace lapse::interface
