// The calls that open and close epochs. Of the assertions only two change anything.
#include <atomic>

#include "interface/api/arguments.hpp"
#include "interface/api/bodies.hpp"
#include "interface/one_sided/window.hpp"

namespace lapse::interface {
namespace {

int checked_assertion(int assertion, int allowed) {
  if ((assertion & ~allowed) != 0) refuse(MPI_ERR_ASSERT, "this function cannot assert ", assertion);
  return assertion;
}

bool needs_check(int assertion, int also_allowed = 0) {
  return (checked_assertion(assertion, MPI_MODE_NOCHECK | also_allowed) & MPI_MODE_NOCHECK) == 0;
}

bool is_rank(int rank, const Window& win) {
  if (rank != MPI_PROC_NULL) checked_rank(rank, win.comm().size(), "target");
  return rank != MPI_PROC_NULL;
}

void report_failure(Window& win) {
  if (const auto reason = win.origin.take_failure()) throw Error(MPI_ERR_RMA_RANGE, *reason);
}

void flush(Window& win, std::optional<int> rank, bool local) {
  if (!rank || is_rank(*rank, win)) win.origin.flush(rank, local);
  report_failure(win);
}

}  // namespace

void mpi::win_fence(int assertion, Window& win) {
  checked_assertion(assertion, MPI_MODE_NOSTORE | MPI_MODE_NOPUT | MPI_MODE_NOPRECEDE | MPI_MODE_NOSUCCEED);
  win.origin.fence((assertion & MPI_MODE_NOSUCCEED) == 0);
  report_failure(win);
}

void mpi::win_post(const Group& group, int assertion, Window& win) {
  win.target.post(group, needs_check(assertion, MPI_MODE_NOSTORE | MPI_MODE_NOPUT));
}

void mpi::win_start(const Group& group, int assertion, Window& win) {
  win.origin.start(group, needs_check(assertion));
}

void mpi::win_complete(Window& win) {
  win.origin.complete();
  report_failure(win);
}

void mpi::win_wait(Window& win) {
  win.target.check_exposed();
  endpoint().wait_until([&] { return win.target.try_close(); });
}

void mpi::win_test(Window& win, int& flag) {
  win.target.check_exposed();
  endpoint().progress();
  flag = win.target.try_close();
  if (!flag) endpoint().poll();
}

void mpi::win_lock(int lock_type, int rank, int assertion, Window& win) {
  if (lock_type != MPI_LOCK_SHARED && lock_type != MPI_LOCK_EXCLUSIVE)
    refuse(MPI_ERR_LOCKTYPE, lock_type, " is neither MPI_LOCK_SHARED nor MPI_LOCK_EXCLUSIVE");
  if (is_rank(rank, win)) win.origin.lock(rank, lock_type == MPI_LOCK_EXCLUSIVE, needs_check(assertion));
}

void mpi::win_unlock(int rank, Window& win) {
  if (is_rank(rank, win)) win.origin.unlock(rank);
  report_failure(win);
}

void mpi::win_lock_all(int assertion, Window& win) { win.origin.lock_all(needs_check(assertion)); }

void mpi::win_unlock_all(Window& win) {
  win.origin.unlock_all();
  report_failure(win);
}

void mpi::win_flush(int rank, Window& win) { flush(win, rank, false); }

void mpi::win_flush_all(Window& win) { flush(win, std::nullopt, false); }

void mpi::win_flush_local(int rank, Window& win) { flush(win, rank, true); }

void mpi::win_flush_local_all(Window& win) { flush(win, std::nullopt, true); }

// The isolated ranks of a shared window may be running on other cores.
void mpi::win_sync(Window& /*win*/) {
  std::atomic_thread_fence(std::memory_order_seq_cst);
  endpoint().poll();
}

}  // namespace lapse::interface
