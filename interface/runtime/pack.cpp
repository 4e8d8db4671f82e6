// Runs all of a host's ranks as fibers of one process.
#include "interface/runtime/pack.hpp"

#include <sys/resource.h>

#include <cstdio>
#include <cstring>

namespace lapse::interface {

// Boost's fibers own their stacks. Ours are shared, so we use the layer beneath.
using boost::context::detail::jump_fcontext;
using boost::context::detail::make_fcontext;

Pack::Pack(Main main, int argc, char** argv)
    : main_(main),
      stacks_(process_.block().seats),
      fibers_(process_.block().seats),
      private_state_(executable_) {
  for (const char* argument : std::span(argv, static_cast<std::size_t>(argc))) {
    argument_text_.insert(argument_text_.end(), argument, argument + std::strlen(argument) + 1);
  }
  process_.share_with(*this);
  // The ranks share one table of open files.
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
}

int Pack::run() {
  for (std::uint32_t seat = 0; seat < fibers_.size(); ++seat) start(seat);
  while (alive_ != 0) resume(process_.next_ready());
  return status_;
}

void Pack::suspend() { scheduler_ = jump_fcontext(scheduler_, nullptr).fctx; }

void Pack::exit(int status) {
  // Handlers may register more, and may call MPI.
  for (auto& handlers = running_->exit_handlers; !handlers.empty();) {
    const ExitHandler handler = handlers.back();
    handlers.pop_back();
    handler.function(handler.argument);
  }
  executable_.destruct();
  std::fflush(stdout);

  status &= 0xff;
  if (status_ == 0) status_ = status;
  if (!running_->context.finalised) {
    std::fflush(nullptr);
    process_.write({.kind = shared::Event::Kind::leave,
                    .seat = running_->context.endpoint.reporter().seat(),
                    .tag = status});
  }
  running_->ended = true;
  for (;;) suspend();
}

void Pack::enter(boost::context::detail::transfer_t from) {
  Pack& pack = *static_cast<Pack*>(from.data);
  pack.scheduler_ = from.fctx;
  char** argv = pack.running_->argv.data();
  const int argc = static_cast<int>(pack.running_->argv.size()) - 1;
  pack.executable_.construct(argc, argv);
  pack.exit(pack.main_(argc, argv, environ));
}

void Pack::start(std::uint32_t seat) {
  Fiber& fiber = *(fibers_[seat] = std::make_unique<Fiber>());
  fiber.context.pack = this;
  fiber.context.endpoint.reporter().connect(process_, seat);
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
  Fiber& fiber = *fibers_[seat];
  if (running_ != &fiber) {
    if (running_ != nullptr) private_state_.store(running_->state);
    private_state_.load(fiber.state);
    stacks_.move_in(seat, fiber.stack);
    running_ = &fiber;
    current_rank = &fiber.context;
    process_.block().running_seat.store(seat, std::memory_order_relaxed);
  }
  fiber.stack.pointer = jump_fcontext(fiber.stack.pointer, this).fctx;
  if (!fiber.ended) return;
  stacks_.move_out(seat);
  running_ = nullptr;
  --alive_;
}

}  // namespace lapse::interface
