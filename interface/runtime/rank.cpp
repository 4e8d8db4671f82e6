// The rank that is running, as the MPI layer sees it.
#include <cstdlib>
#include <mutex>

#include "interface/runtime/computation_clock.hpp"
#include "interface/runtime/rank_context.hpp"

namespace lapse::interface {

RankContext* current_rank = nullptr;

namespace {

// An isolated rank may have threads, and programs call MPI_Wtime from any of them.
std::recursive_mutex& one_thread_at_a_time() {
  static std::recursive_mutex mutex;
  return mutex;
}

// Never destroyed, since programs call MPI from their own destructors.
RankContext& context() {
  if (current_rank == nullptr) {
    static auto* const isolated = new RankContext;
    current_rank = isolated;
  }
  return *current_rank;
}

Reporter& reporter() { return current_rank->endpoint.reporter(); }

// An isolated rank connects only now, so a wrapper script's other commands never do.
Reporter& connected_reporter() {
  Reporter& found = context().endpoint.reporter();
  if (!found.connected()) {
    static Process process;
    found.connect(process, process.block().first_seat);
  }
  return found;
}

}  // namespace

ClockGuard::ClockGuard() {
  RankContext& rank = context();
  if (rank.pack == nullptr) one_thread_at_a_time().lock();
  if (rank.guards++ != 0 || !rank.timed) return;
  Reporter& own = rank.endpoint.reporter();
  rank.endpoint.compute(read_computation_clock(own.block()));
}

ClockGuard::~ClockGuard() {
  RankContext& rank = *current_rank;
  if (--rank.guards == 0 && rank.timed) resume_computation_clock(rank.endpoint.reporter().block());
  if (rank.pack == nullptr) one_thread_at_a_time().unlock();
}

MpiState*& mpi_state() { return context().mpi_state; }

int& tool_initialisations() { return context().tool_initialisations; }

void start_rank() {
  choose_computation_clock(connected_reporter().block());
  current_rank->endpoint.start();
  current_rank->timed = true;
}

double finish_rank() {
  current_rank->timed = false;
  current_rank->endpoint.finish();
  current_rank->finalised = true;
  return static_cast<double>(reporter().clock()) / 1e12;
}

Rank world_rank() { return reporter().block().rank; }

int world_size() { return reporter().rules().world_size; }

Endpoint& endpoint() { return current_rank->endpoint; }

double read_clock() { return static_cast<double>(endpoint().read_clock()) / 1e12; }

int node_of(Rank rank) { return static_cast<int>(reporter().segment().home(rank).node); }

std::string node_name() { return "node" + std::to_string(node_of(world_rank())); }

void fail_run(int status, std::string_view reason) {
  if (!context().endpoint.reporter().connected() && std::getenv(shared::process_variable) == nullptr)
    die(status, reason);
  Reporter& own = connected_reporter();
  // So that the time in the message includes the last computation.
  if (current_rank->timed) own.report({.kind = shared::Event::Kind::visit});
  own.process().fail(own.seat(), status, reason);
}

}  // namespace lapse::interface
