// This application process's connection to its simulator.
#include "interface/runtime/process.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string>
#include <utility>

#include "interface/runtime/original.hpp"
#include "interface/runtime/output_pipes.hpp"
#include "interface/runtime/sites.hpp"

namespace lapse::interface {
namespace {

std::int64_t real_nanoseconds() {
  timespec time{};
  LAPSE_ORIGINAL(clock_gettime)(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1'000'000'000 + time.tv_nsec;
}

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

  const int descriptor = open(colon + 1, O_RDWR | O_CLOEXEC);
  struct stat file{};
  void* memory = MAP_FAILED;
  if (descriptor >= 0 && fstat(descriptor, &file) == 0) {
    memory = mmap(nullptr, file.st_size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_NORESERVE, descriptor, 0);
  }
  if (memory == MAP_FAILED) {
    const char* advice = errno == ENOMEM ? " (raise ulimit -v)" : errno == EMFILE ? " (raise ulimit -n)" : "";
    die(1, std::string("cannot open the simulator's memory: ") + std::strerror(errno) + advice);
  }
  madvise(memory, file.st_size, MADV_DONTDUMP);
  close(descriptor);
  segment_ = static_cast<shared::Header*>(memory);
  block_ = &segment_->process(number_);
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
  while (ready_ == 0) {
    if (block_->ready.load() == 0) sleep_unless([this] { return block_->ready.load() != 0; });
    for (std::uint32_t rest = block_->ready.exchange(0); rest != 0;) {
      rest = std::exchange(segment_->rank(rest - 1).next_ready, std::exchange(ready_, rest));
    }
  }
  const std::uint32_t seat = ready_ - 1;
  ready_ = segment_->rank(seat).next_ready;
  return seat;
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
  using State = shared::Failure::State;
  shared::Failure& failure = segment_->failure;
  if (State none = State::none; !failure.state.compare_exchange_strong(none, State::claimed)) return;
  failure.seat = seat;
  failure.status = status;
  failure.signal = signal;
  reason.copy(failure.reason.data(), failure.reason.size() - 1);
  list();
  failure.state.store(State::written);
  // Last, since a stack that is in ruins may bring on a second fault.
  trace_stack(*segment_, signal != 0, failure.stack);
  segment_->bell.ring();
}

void Process::fail(std::uint32_t seat, int status, std::string_view reason) {
  std::fflush(nullptr);
  record_failure(seat, status, reason, 0);
  // The simulator ends the run shortly. Until then other ranks may still print what they have to say.
  for (;;) switcher_ != nullptr ? switcher_->suspend() : static_cast<void>(next_ready());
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
}

void Process::list() {
  if (block_->listed.exchange(true)) return;
  block_->next_reporting = segment_->reporting.load(std::memory_order_relaxed);
  while (!segment_->reporting.compare_exchange_weak(block_->next_reporting, number_ + 1)) {
  }
}

template <class Condition>
void Process::sleep_unless(Condition woken) {
  const int error = errno;
  block_->asleep.store(true);
  // `write` lists the process without a fence, which can miss the moment when the simulator unlists it.
  if (block_->read.load() != written_) list();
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
