// Runs all of a host's ranks as fibers of one process.
#include "interface/runtime/pack.hpp"

#include <sys/resource.h>

#include <csignal>
#include <cstdio>
#include <cstring>

#include "interface/runtime/crash.hpp"
#include "interface/runtime/turns.hpp"

namespace lapse::interface {

// Boost's fibers own their stacks. Ours are shared, so we use the layer beneath.
using boost::context::detail::jump_fcontext;
using boost::context::detail::make_fcontext;

namespace {

// The counting pass leaves this mark, which the linker keeps only in a position-independent executable.
bool has_small_frames(const Executable& executable) {
  return ComputationClock::program_has_counter() && executable.is_relocated() &&
         !executable.mentions("__lapse_large_frames");
}

constexpr std::size_t most_in_cache = 128;

void prefetch(std::span<const std::byte> memory) {
  constexpr std::size_t line = 64;
  constexpr std::size_t most = 1024;
  for (std::size_t at = 0; at < std::min(memory.size(), most); at += line) __builtin_prefetch(&memory[at]);
}

}  // namespace

Pack::Pack(Main main, int argc, char** argv)
    : main_(main),
      first_seat_(process_.block().first_seat),
      stacks_(process_.block().seats, has_small_frames(executable_)),
      fibers_(process_.block().seats),
      private_state_(executable_) {
  for (const char* argument : std::span(argv, static_cast<std::size_t>(argc))) {
    argument_text_.insert(argument_text_.end(), argument, argument + std::strlen(argument) + 1);
  }
  process_.share_with(*this);
  process_.take_seat();
  catch_crashes();
  share_turns();
  // The ranks share one table of open files.
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
}

int Pack::run() {
  for (std::uint32_t number = 0; number < fibers_.size(); ++number) start(first_seat_ + number);
  while (alive_ != 0) resume(process_.next_ready());
  return status_;
}

void Pack::suspend() {
  // A frame that is larger than the guard may have ended up in another rank's stack.
  if (!stacks_.holds(running_->context.reporter().seat(), __builtin_frame_address(0))) {
    record_failure(128 + SIGSEGV, stack_overflow);
    _exit(128 + SIGSEGV);
  }
  streams_.flush();
  scheduler_ = jump_fcontext(scheduler_, nullptr).fctx;
}

void Pack::give_way() {
  Reporter& reporter = running_->context.reporter();
  reporter.block().need.store(shared::Need::credit);
  process_.segment().satisfy(reporter.seat(), shared::Need::credit);
  suspend();
}

void Pack::abandon_rank() {
  running_->ended = true;
  streams_.flush();
  for (;;) jump_fcontext(scheduler_, nullptr);
}

void Pack::exit(int status) {
  // Handlers may register more, and may call MPI.
  for (auto* handlers : {&running_->thread_exit_handlers, &running_->exit_handlers}) {
    while (!handlers->empty()) {
      const ExitHandler handler = handlers->back();
      handlers->pop_back();
      handler.function(handler.argument);
    }
  }
  executable_.destruct();
  streams_.flush();

  status &= 0xff;
  if (status_ == 0) status_ = status;
  note_exit(status);
  if (running_->context.phase == RankContext::Phase::before) {
    std::fflush(nullptr);
    process_.write(
        {.kind = shared::Event::Kind::leave, .seat = running_->context.reporter().seat(), .tag = status});
  }
  running_->ended = true;
  for (;;) suspend();
}

void Pack::enter(boost::context::detail::transfer_t from) {
  Pack& pack = *static_cast<Pack*>(from.data);
  pack.scheduler_ = from.fctx;
  char** argv = pack.running_->argv.data();
  const int argc = static_cast<int>(pack.running_->argv.size()) - 1;
  if (world_rank() != Rank{0}) pack.streams_.withhold_input();
  pack.executable_.construct(argc, argv);
  pack.exit(pack.main_(argc, argv, environ));
}

void Pack::start(std::uint32_t seat) {
  Fiber& fiber = *(fibers_[seat - first_seat_] = std::make_unique<Fiber>());
  fiber.context.pack = this;
  fiber.context.reporter().connect(process_, seat);
  fiber.argument_text = argument_text_;
  for (std::size_t at = 0; at < argument_text_.size(); at += std::strlen(&argument_text_[at]) + 1) {
    fiber.argv.push_back(&fiber.argument_text[at]);
  }
  fiber.argv.push_back(nullptr);
  stacks_.move_in(seat, fiber.stack);
  fiber.stack.pointer = make_fcontext(stacks_.top(seat), stacks_.size(), enter);
  ++alive_;
  resume(seat);
}

void Pack::resume(std::uint32_t seat) {
  Fiber& fiber = *fibers_[seat - first_seat_];
  if (running_ != &fiber) {
    if (running_ != nullptr) private_state_.store(running_->state);
    private_state_.load(fiber.state);
    stacks_.move_in(seat, fiber.stack);
    running_ = &fiber;
    current_rank = &fiber.context;
    process_.block().running_seat.store(seat, std::memory_order_relaxed);
  }
  // With many ranks, each has left the nearer caches before its next turn.
  if (const auto next = process_.ready_after(); next && fibers_.size() > most_in_cache) {
    const Fiber& follower = *fibers_[*next - first_seat_];
    prefetch(std::as_bytes(std::span(&follower.context, 1)));
    prefetch(follower.stack.stored);
    prefetch(follower.state);
  }
  in_rank_ = true;
  fiber.stack.pointer = jump_fcontext(fiber.stack.pointer, this).fctx;
  in_rank_ = false;
  if (!fiber.ended) return;
  stacks_.move_out(seat);
  running_ = nullptr;
  --alive_;
}

}  // namespace lapse::interface
