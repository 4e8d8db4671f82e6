// Runs all of a host's ranks as fibers of one process, each from its constructors to its exit.
#pragma once

#include <boost/context/detail/fcontext.hpp>
#include <memory>

#include "interface/runtime/hidden_state.hpp"
#include "interface/runtime/packed_streams.hpp"
#include "interface/runtime/private_state.hpp"
#include "interface/runtime/rank_context.hpp"
#include "interface/runtime/stacks.hpp"

namespace lapse::interface {

class Pack final : public Switcher {
 public:
  using Main = int (*)(int, char**, char**);
  struct ExitHandler {
    void (*function)(void*);
    void* argument;
  };

  Pack(Main main, int argc, char** argv);

  // Returns the first exit status that is not zero.
  int run();
  void suspend() override;

  const Executable& executable() const { return executable_; }
  // A switch raises floating-point flags, which a program would not expect between two of its own statements.
  bool can_switch_anywhere() const { return !private_state_.has_settings(); }
  bool in_rank() const { return in_rank_; }
  const PackedStreams& streams() const { return streams_; }
  // Whose scan the C library's getopt is in the middle of.
  const OptionScan* scanning = nullptr;

  // These act for the running rank.
  void give_way();
  [[noreturn]] void abandon_rank();  // which has crashed
  void at_thread_exit(ExitHandler handler) { running_->thread_exit_handlers.push_back(handler); }
  HiddenState& hidden_state() {
    if (!running_->hidden_state) running_->hidden_state = std::make_unique<HiddenState>();
    return *running_->hidden_state;
  }
  void at_exit(ExitHandler handler) { running_->exit_handlers.push_back(handler); }
  [[noreturn]] void exit(int status);

 private:
  struct Fiber {
    RankContext context;
    Stacks::Tenant stack;
    PrivateState::Copy state;
    std::unique_ptr<HiddenState> hidden_state;
    std::vector<ExitHandler> exit_handlers;
    std::vector<ExitHandler> thread_exit_handlers;
    std::vector<char> argument_text;
    std::vector<char*> argv;
    bool ended = false;
  };

  static void enter(boost::context::detail::transfer_t from);
  void start(std::uint32_t seat);
  void resume(std::uint32_t seat);

  Main main_;
  std::vector<char> argument_text_;
  Process process_;
  std::uint32_t first_seat_;
  Executable executable_;
  Stacks stacks_;
  std::vector<std::unique_ptr<Fiber>> fibers_;
  PackedStreams streams_;
  PrivateState private_state_;
  Fiber* running_ = nullptr;  // or the last that ran, whose state is still in place
  boost::context::detail::fcontext_t scheduler_ = nullptr;
  std::size_t alive_ = 0;
  int status_ = 0;
  bool in_rank_ = false;  // and not between two
};

}  // namespace lapse::interface
