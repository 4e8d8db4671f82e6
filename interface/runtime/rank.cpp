// The rank that is running, as the MPI layer sees it.
#include <cstdio>
#include <cstdlib>
#include <mutex>

#include "interface/runtime/crash.hpp"
#include "interface/runtime/discount.hpp"
#include "interface/runtime/executable.hpp"
#include "interface/runtime/rank_time.hpp"
#include "interface/runtime/sampler.hpp"
#include "interface/runtime/slices.hpp"
#include "interface/runtime/threads.hpp"
#include "interface/runtime/uncounted.hpp"

namespace lapse::interface {

RankContext* current_rank = nullptr;

namespace {

using Phase = RankContext::Phase;

// An isolated rank may have threads, and programs call MPI_Wtime from any of them.
constinit std::recursive_mutex one_thread_at_a_time;
constinit std::atomic<pthread_t> leading_thread{};

// Never destroyed, since programs call MPI from their own destructors. Not on the heap, since
// allocators read clocks.
template <class Object>
Object& immortal() {
  alignas(Object) static std::byte room[sizeof(Object)];
  static auto* const object = new (room) Object;
  return *object;
}

[[gnu::noinline]] RankContext& make_context() { return *(current_rank = &immortal<RankContext>()); }

RankContext& context() { return current_rank != nullptr ? *current_rank : make_context(); }

Reporter& reporter() { return current_rank->reporter(); }

void leave_rank_to_parent() {
  Threads::forget();
  new (&one_thread_at_a_time) std::recursive_mutex;
  leading_thread = pthread_self();
  RankContext& rank = *current_rank;
  if (rank.phase == Phase::timed) {
    rank.untimed = known_time(rank);
    rank.phase = Phase::after;
  }
  rank.pack = nullptr;
  rank.forked = true;
}

std::int64_t read_computation(RankContext& rank) {
  const std::int64_t time = rank.computation.read();
  if (rank.pack != nullptr || rank.computation.kind() != shared::Clock::measured || Threads::all() != nullptr)
    return time;
  const Process::Loan loan = rank.reporter().process().loan();
  ComputationClock::expect_absences(loan != Process::Loan::from_another);
  if (loan == Process::Loan::none) return time;
  // Only an isolated rank lends its core, so one for the process will do.
  static constinit Discount discount;
  constexpr std::uint64_t nanoseconds_to_recover = 50'000;
  return discount.apply(time, rank.computation.scaled(nanoseconds_to_recover),
                        loan == Process::Loan::from_this);
}

void charge_computation(RankContext& rank) {
  if (rank.phase == Phase::timed) {
    const std::int64_t time = read_computation(rank);
    rank.computed += static_cast<std::uint64_t>(time);
    rank.endpoint.compute(time);
  } else if (rank.computation.chosen()) {
    rank.untimed += rank.computation.read();
  }
}

[[gnu::noinline]] void hold_clock(const char* function, const void* caller) {
  RankContext& rank = context();
  if (rank.pack == nullptr) one_thread_at_a_time.lock();
  const int outer = rank.guards.load(std::memory_order_relaxed);
  rank.guards.store(outer + 1, std::memory_order_relaxed);
  if (outer != 0) return;
  charge_computation(rank);
  if (rank.warmer) rank.warmer->enter(caller);
  if (function != nullptr) rank.reporter().enter(function, caller);
  if (Threads* threads = Threads::all();
      threads != nullptr && threads->needs_exact_time() && rank.computation.chosen())
    threads->note_exact_time(exact_time(rank));
}

void release_clock();

// For the moment the rank is as after MPI_Finalize, so that nothing is reported.
void rehearse(RankContext& rank) {
  const std::int64_t untimed = std::exchange(rank.untimed, known_time(rank));
  const Phase phase = std::exchange(rank.phase, Phase::after);
  ComputationClock::rehearse([] {
    release_clock();
    hold_clock(nullptr, nullptr);
  });
  rank.untimed = untimed;
  rank.phase = phase;
}

[[gnu::noinline]] void release_clock() {
  RankContext& rank = *current_rank;
  const int outer = rank.guards.load(std::memory_order_relaxed) - 1;
  if (outer == 0 && rank.computation.chosen()) {
    if (Threads::all() != nullptr) Threads::all()->note_start_time(show(rank, known_time(rank)));
    if (rank.warmer && rank.phase == Phase::timed && Threads::all() == nullptr) rank.warmer->leave();
    if (rank.computation.wants_rehearsal()) rehearse(rank);
    rank.computation.resume();
    if (rank.pack != nullptr && rank.reporter().segment().pace.slicing.load(std::memory_order_relaxed))
      begin_slices(rank);
  }
  rank.guards.store(outer, std::memory_order_relaxed);
  if (rank.pack == nullptr) one_thread_at_a_time.unlock();
}

// The usual state of a rank, in which a guard has little to do.
bool is_plain(const RankContext& rank, int guards) {
  return rank.pack != nullptr && rank.guards.load(std::memory_order_relaxed) == guards &&
         rank.phase == Phase::timed && rank.computation.kind() == shared::Clock::counted &&
         Threads::all() == nullptr;
}

}  // namespace

bool is_rank() {
  if (current_rank != nullptr && reporter().connected()) return true;
  static const bool links_mpi = std::getenv(shared::process_variable) != nullptr &&
                                std::getenv(shared::packed_variable) == nullptr &&
                                some_module_needs("libmpi.so.40");
  return links_mpi;
}

// An isolated rank connects only when it must, so a wrapper script's other commands never do.
RankContext& connected_rank() {
  RankContext& rank = context();
  if (rank.reporter().connected()) return rank;
  const std::lock_guard lock(one_thread_at_a_time);
  if (rank.reporter().connected()) return rank;
  const bool foreseen = is_rank();
  auto& process = immortal<Process>();
  if (!foreseen) continue_real_clocks(rank, process.segment().rules);
  rank.reporter().connect(process, process.block().first_seat);
  pthread_atfork(nullptr, nullptr, leave_rank_to_parent);
  return rank;
}

bool is_leading_thread() {
  const pthread_t leader = leading_thread.load(std::memory_order_relaxed);
  return leader == pthread_t{} ? gettid() == getpid() : leader == pthread_self();
}

[[gnu::flatten]] ClockGuard::ClockGuard(const char* function, const void* caller) {
  RankContext* rank = current_rank;
  if (rank == nullptr || !is_plain(*rank, 0) || rank->endpoint.has_background()) {
    hold_clock(function, caller);
    return;
  }
  rank->guards.store(1, std::memory_order_relaxed);
  std::atomic_signal_fence(std::memory_order_seq_cst);
  const std::int64_t time = rank->computation.scaled(ComputationClock::counted());
  rank->computed += static_cast<std::uint64_t>(time);
  rank->reporter().compute(time);
  if (function != nullptr) rank->reporter().enter(function, caller);
}

[[gnu::flatten]] ClockGuard::~ClockGuard() {
  RankContext& rank = *current_rank;
  if (!is_plain(rank, 1) || rank.reporter().segment().pace.slicing.load(std::memory_order_relaxed)) {
    release_clock();
    return;
  }
  ComputationClock::never_call_back(0);
  rank.guards.store(0, std::memory_order_release);
}

MpiState*& mpi_state() { return context().mpi_state; }

int& tool_initialisations() { return context().tool_initialisations; }

void start_rank() {
  RankContext& rank = connected_rank();
  leading_thread = pthread_self();
  rank.forked = false;
  if (rank.pack == nullptr) {
    reporter().process().take_seat();
    catch_crashes();
  }
  shared::RankBlock& block = reporter().block();
  rank.computation.choose(block);
  block.clock = rank.computation.kind();
  block.has_counter = ComputationClock::program_has_counter();
  if (block.clock == shared::Clock::measured && rank.pack == nullptr && !reporter().rules().has_own_core)
    rank.warmer = std::make_unique<Warmer>();
  rank.endpoint.start(rank.untimed);
  rank.phase = Phase::timed;
  const bool may_miss_work =
      block.clock == shared::Clock::counted && watch_uncounted_libraries(reporter().segment());
  if (may_miss_work || reporter().rules().records) start_sampling();
}

void finish_rank() {
  RankContext& rank = *current_rank;
  if (reporter().rules().records) hand_in_samples(reporter().segment());
  rank.endpoint.finish();
  rank.untimed = known_time(rank);
  rank.phase = Phase::after;
}

Rank world_rank() { return reporter().block().rank; }

int world_size() { return reporter().rules().world_size; }

Endpoint& endpoint() { return current_rank->endpoint; }

int node_of(Rank rank) { return static_cast<int>(reporter().segment().home(rank).node); }

std::string node_name() { return "node" + std::to_string(node_of(world_rank())); }

// If there are several hosts, the ranks of all are packed or those of none.
bool share_a_process(Rank one, Rank other) {
  shared::Header& segment = reporter().segment();
  const shared::Home first = segment.home(one);
  const shared::Home second = segment.home(other);
  if (first.elsewhere != second.elsewhere) return false;
  if (first.elsewhere) return first.place == second.place && reporter().process().block().packed;
  return segment.rank(first.place).process == segment.rank(second.place).process;
}

void record_failure(int status, std::string_view reason, int signal) {
  RankContext& rank = connected_rank();
  // So that the time in the message includes the last computation. Another thread may be inside MPI.
  if (rank.phase == Phase::timed && one_thread_at_a_time.try_lock()) {
    if (rank.guards == 0) reporter().compute(rank.computation.read());
    // A failure that lies beyond the time to stop at never happens.
    if (signal == 0 && reporter().rules().stops_early) reporter().learn_clock();
    reporter().report_last();
    one_thread_at_a_time.unlock();
  }
  reporter().process().record_failure(reporter().seat(), status, reason, signal);
}

void note_exit(int status) {
  if (current_rank == nullptr || current_rank->phase != Phase::timed) return;
  status &= 0xff;
  std::fflush(nullptr);
  record_failure(std::max(status, 1),
                 "exited with status " + std::to_string(status) + " before MPI_Finalize");
}

void fail_run(int status, std::string_view reason) {
  if (context().forked || (!reporter().connected() && std::getenv(shared::process_variable) == nullptr))
    die(status, reason);
  std::fflush(nullptr);
  record_failure((status & 0xff) != 0 ? status : 1, reason);
  reporter().process().retire();
}

}  // namespace lapse::interface
