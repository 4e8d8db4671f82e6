// This application process's connection to its simulator.
#include "interface/runtime/process.hpp"

#include <sched.h>
#include <sys/prctl.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string>
#include <utility>

#include "interface/runtime/output_pipes.hpp"
#include "interface/runtime/sites.hpp"
#include "interface/runtime/stopwatch.hpp"

namespace lapse::interface {
namespace {

// Longer than most waits for a neighbour in step with this host, whose cost a sleep would double.
constexpr std::int64_t longest_spin_nanoseconds = 300'000;
constexpr std::int64_t longest_wait_for_company = 100'000;
constexpr std::uint64_t least_events_per_call = 256;  // of a simulator that works beside its ranks

std::int64_t real_nanoseconds() { return real_time(CLOCK_MONOTONIC); }

}  // namespace

void die(int status, std::string_view reason) {
  std::fflush(nullptr);
  std::fprintf(stderr, "lapse: %.*s\n", static_cast<int>(reason.size()), reason.data());
  _exit(status);
}

Process::Process() {
  const char* invitation = std::getenv(shared::process_variable);
  if (invitation == nullptr) die(1, "this MPI library works only in a rank that lapse-run has started");
  char* colon = nullptr;
  number_ = static_cast<std::uint32_t>(std::strtoul(invitation, &colon, 10));

  segment_ = map_segment(colon + 1);
  if (segment_ == nullptr) {
    const char* advice = errno == ENOMEM ? " (raise ulimit -v)" : errno == EMFILE ? " (raise ulimit -n)" : "";
    die(1, std::string("cannot open the simulator's memory: ") + std::strerror(errno) + advice);
  }
  block_ = &segment_->process(number_);
  alone_ = block_->packed && block_->seats == static_cast<std::uint32_t>(segment_->rules.world_size);
  if (block_->packed) parcels_.enable();
  wrapped_ = getppid() != segment_->simulator;
}

void Process::take_seat() {
  // A program that this one starts is not this rank.
  unsetenv(shared::process_variable);
  // Behind a wrapper script, this is the quickest way to end with the run.
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (block_->pid.exchange(getpid()) != 0)
    fail(block_->first_seat, 1, "a rank can run only one MPI program; give each its own lapse-run");
}

std::uint32_t Process::next_ready() {
  if ((ready_ != 0 || block_->ready.load() != 0) && segment_->exchange_is_due(real_nanoseconds))
    visit_simulator();
  while (ready_ == 0 || block_->ready.load(std::memory_order_relaxed) != 0) {
    if (block_->ready.load() == 0) {
      if (const auto seat = has_idle_moment() ? take_paused() : std::nullopt) return *seat;
      if (!spin_until_ready()) sleep_unless([this] { return block_->ready.load() != 0; });
    }
    std::uint32_t oldest = 0;
    for (std::uint32_t rest = block_->ready.exchange(0); rest != 0;) {
      rest = std::exchange(segment_->rank(rest - 1).next_ready, std::exchange(oldest, rest));
    }
    while (oldest != 0) enqueue(std::exchange(oldest, segment_->rank(oldest - 1).next_ready) - 1);
    if (ready_ != 0) break;
  }
  const std::uint32_t seat = ready_ - 1;
  ready_ = segment_->rank(seat).next_ready;
  return seat;
}

void Process::enqueue(std::uint32_t seat) {
  segment_->rank(seat).next_ready = 0;
  (ready_ == 0 ? ready_ : segment_->rank(last_ready_ - 1).next_ready) = seat + 1;
  last_ready_ = seat + 1;
}

void Process::post_here(shared::Parcel* parcel) {
  const std::uint32_t seat = segment_->home(parcel->destination).place;
  shared::RankBlock& rank = segment_->rank(seat);
  parcel->next.store(rank.inbox.load(std::memory_order_relaxed), std::memory_order_relaxed);
  rank.inbox.store(segment_->offset_of(parcel), std::memory_order_relaxed);
  if (rank.need.load(std::memory_order_relaxed) != shared::Need::payload) return;
  rank.need.store(shared::Need::nothing, std::memory_order_relaxed);
  enqueue(seat);
}

void Process::await_payload(shared::RankBlock& rank) {
  const auto has_come = [&rank] { return rank.inbox.load() != 0; };
  if (!alone_) return stop(rank, shared::Need::payload, has_come);
  if (has_come()) return;
  rank.need.store(shared::Need::payload, std::memory_order_relaxed);
  switcher_->suspend();
}

void Process::pause(std::uint32_t seat) {
  const auto entry = paused_.insert(paused_.end(), seat);
  segment_->rank(seat).need.store(shared::Need::slice);
  segment_->pace.paused.fetch_add(1, std::memory_order_relaxed);
  give_up_turn(shared::Need::slice);
  segment_->pace.paused.fetch_sub(1, std::memory_order_relaxed);
  paused_.erase(entry);
}

bool Process::has_idle_moment() {
  shared::Pace& pace = segment_->pace;
  if (ready_ != 0 || block_->ready.load() != 0) return false;
  if (pace.busy.load(std::memory_order_relaxed)) pace.busy.store(false, std::memory_order_relaxed);
  return pace.slicing.load(std::memory_order_relaxed) &&
         neighbours_.any(*segment_, [](const shared::Header& other) {
           return other.pace.busy.load(std::memory_order_relaxed);
         });
}

// If the simulator has just called for it, it is on the ready list instead.
std::optional<std::uint32_t> Process::take_paused() {
  auto need = shared::Need::slice;
  if (paused_.empty() ||
      !segment_->rank(paused_.front()).need.compare_exchange_strong(need, shared::Need::nothing))
    return std::nullopt;
  return paused_.front();
}

bool Process::spin_until_ready() {
  if (segment_->spinners.load(std::memory_order_relaxed) == shared::Spinners::processes)
    return spin_beside_simulator();
  if (alone_ || !segment_->rules.has_own_core || segment_->crowded.load(std::memory_order_relaxed))
    return false;
  return spin_until([this] { return block_->ready.load() != 0; },
                    [this] {
                      return segment_->stalled.load(std::memory_order_relaxed) == 0 &&
                             !segment_->mail.load(std::memory_order_relaxed) &&
                             segment_->outbox.load(std::memory_order_relaxed) == 0;
                    });
}

Process::Loan Process::loan() const {
  const int core = segment_->tenancy.borrowed_core.load(std::memory_order_relaxed);
  if (core == shared::no_core) return Loan::none;
  return core == sched_getcpu() ? Loan::from_this : Loan::from_another;
}

// The simulator has to borrow a core, so it is called once for all who ask at about the same time. Waking it
// from another core would chill that one too, so this is left to the rank that lends its own.
bool Process::spin_beside_simulator() {
  shared::Tenancy& tenancy = segment_->tenancy;
  list_if_unread();
  const std::uint32_t spinning = segment_->spinning.fetch_add(1) + 1;
  const bool is_due = spinning >= segment_->awake.load() && segment_->stalled.load() != 0;
  std::int64_t call_at = shared::never;
  if (is_due || segment_->rank(block_->first_seat).need.load() != shared::Need::payload)
    call_at = real_nanoseconds() + longest_wait_for_company;
  if (is_due && loan() == Loan::from_another && std::cmp_equal(spinning, segment_->rules.world_size)) {
    tenancy.is_called_for.store(true);
  } else if (is_due) {
    call_at = 0;
  }
  const auto make_way = [&] {
    const bool lends = loan() != Loan::from_another;
    if (lends && tenancy.is_called_for.load(std::memory_order_relaxed) &&
        tenancy.is_called_for.exchange(false))
      call_at = 0;
    if (call_at != shared::never && real_nanoseconds() >= call_at) {
      call_at = shared::never;
      segment_->bell.ring();
    }
    if (lends && segment_->stalled.load(std::memory_order_relaxed) != 0) sched_yield();
    return true;
  };
  const bool is_ready = spin_until([this] { return block_->ready.load() != 0; }, make_way);
  segment_->spinning.fetch_sub(1);
  return is_ready;
}

template <class Condition, class Hope>
bool Process::spin_until(Condition met, Hope hopeful) {
  if (!hopeful()) return false;
  const std::int64_t start = real_nanoseconds();
  std::int64_t spun = 0;
  for (; !met() && spun < longest_spin_nanoseconds && hopeful(); spun = real_nanoseconds() - start)
    shared::relax();
  segment_->spun.fetch_add(spun, std::memory_order_relaxed);
  return met();
}

shared::Header& Process::segment_of_host(std::uint32_t host) {
  shared::Header* neighbour = neighbours_.find(*segment_, host);
  if (neighbour == nullptr) return *segment_;
  // The parcel passes the simulator by, and must not overtake what has been printed here.
  if (segment_->printed_bytes.load(std::memory_order_relaxed) != 0) visit_simulator();
  return *neighbour;
}

void Process::give_up_turn(shared::Need need) {
  const bool stalls = need != shared::Need::payload && !alone_;
  if (stalls) segment_->stalled.fetch_add(1, std::memory_order_relaxed);
  switcher_ != nullptr ? switcher_->suspend() : static_cast<void>(next_ready());
  if (stalls) segment_->stalled.fetch_sub(1, std::memory_order_relaxed);
}

void Process::visit_simulator() {
  block_->wants_a_visit.store(true);
  list();
  // Otherwise it is rung as the last process falls asleep, and the two do not contend for the core.
  if (segment_->awake.load() > 1) segment_->bell.ring();
  const auto visited = [this] { return !block_->wants_a_visit.load(); };
  while (!visited()) sleep_unless(visited);
}

void Process::record_failure(std::uint32_t seat, int status, std::string_view reason, int signal) {
  const std::uint32_t number = segment_->failure_count.fetch_add(1);
  if (number >= segment_->failures.size()) return;
  shared::Failure& failure = segment_->failures[number];
  failure.seat = seat;
  failure.status = status;
  failure.signal = signal;
  reason.copy(failure.reason.data(), failure.reason.size() - 1);
  list();
  failure.written.store(true);
  // Last, since a stack that is in ruins may bring on a second fault.
  trace_stack(*segment_, signal != 0, failure.stack);
  segment_->bell.ring();
}

void Process::fail(std::uint32_t seat, int status, std::string_view reason) {
  std::fflush(nullptr);
  record_failure(seat, status, reason, 0);
  retire();
}

void Process::retire() {
  // The simulator ends the run shortly. Until then other ranks may still print what they have to say.
  for (;;) give_up_turn(shared::Need::answer);
}

void Process::await_pipes() {
  const int error = errno;
  if (output_is_unread()) {
    segment_->pipes_wait.store(true);
    visit_simulator();
  }
  errno = error;
}

void Process::make_room() {
  const auto room_until = [this] {
    return block_->read.load(std::memory_order_acquire) + segment_->stream_events;
  };
  while (room_until() == written_) visit_simulator();
  room_until_ = room_until();
  if (!alone_ || !segment_->rules.has_spare_core) return;
  // The simulator is called before the stream is full or the run-ahead is used up, so that both work at once.
  const std::uint64_t until_marks = std::uint64_t{segment_->rules.events_per_mark} * block_->seats;
  room_until_ = std::min(
      room_until_, written_ + std::clamp(until_marks, least_events_per_call, segment_->stream_events / 4));
  if (block_->read.load() != written_) segment_->bell.ring();
}

void Process::list() {
  if (block_->listed.exchange(true)) return;
  block_->next_reporting = segment_->reporting.load(std::memory_order_relaxed);
  while (!segment_->reporting.compare_exchange_weak(block_->next_reporting, number_ + 1)) {
  }
}

void Process::list_if_unread() {
  if (block_->read.load() != written_) list();
}

template <class Condition>
void Process::sleep_unless(Condition woken) {
  if (segment_->spinners.load(std::memory_order_relaxed) == shared::Spinners::all) {
    list_if_unread();
    segment_->bell.ring();
    if (spin_until(woken, [] { return true; })) return;
  }
  const int error = errno;
  block_->asleep.store(true);
  // `write` lists the process without a fence, which can miss the moment when the simulator unlists it.
  list_if_unread();
  if (woken() && block_->asleep.exchange(false)) return;
  if (segment_->awake.fetch_sub(1) == 1 || segment_->exchange_is_due(real_nanoseconds)) segment_->bell.ring();
  for (std::uint32_t rings = block_->bell.rings(); block_->asleep.load(); rings = block_->bell.rings()) {
    // Behind wrappers, no signal may come if the simulator is killed together with lapse-run.
    constexpr timespec patience{.tv_sec = 1};
    block_->bell.wait(rings, wrapped_ ? &patience : nullptr);
    if (wrapped_ && block_->asleep.load() && kill(segment_->simulator, 0) != 0) raise(SIGKILL);
  }
  errno = error;
}

}  // namespace lapse::interface
