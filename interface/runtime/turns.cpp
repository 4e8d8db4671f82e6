// Lets the host take the turn away from a packed rank.
#include "interface/runtime/turns.hpp"

#include "interface/runtime/pack.hpp"
#include "interface/runtime/threads.hpp"

namespace lapse::interface {
namespace {

// Anywhere else, the rank may be in the middle of changing what all ranks share, such as the heap.
bool is_safe_to_leave(const ucontext_t& context) {
  const std::uintptr_t place = interrupted_place(context);
  // A rank that waits for a file is nearly always found returning from this system call.
  constexpr std::uintptr_t length_of_access = 32;
  return pack()->executable().contains(reinterpret_cast<const void*>(place)) ||
         place - reinterpret_cast<std::uintptr_t>(&access) < length_of_access;
}

// The kernel has put all of the rank's registers on its own stack. If this is no good moment, the host asks
// again.
void on_turn_signal(int /*signal*/, siginfo_t* /*info*/, void* context) {
  if (pack() == nullptr || !pack()->in_rank() || current_rank->guards != 0 || Threads::all() != nullptr ||
      !is_safe_to_leave(*static_cast<ucontext_t*>(context)))
    return;
  RankContext& rank = *current_rank;
  rank.guards = 1;
  const std::uint64_t work = rank.computation.set_aside();
  rank.pack->give_way();
  rank.computation.take_up(work);
  rank.guards = 0;
}

}  // namespace

std::uintptr_t interrupted_place(const ucontext_t& context) {
#if defined(__x86_64__)
  return static_cast<std::uintptr_t>(context.uc_mcontext.gregs[REG_RIP]);
#elif defined(__aarch64__)
  return context.uc_mcontext.pc;
#else
  return reinterpret_cast<std::uintptr_t>(&context);
#endif
}

void share_turns() {
  struct sigaction action{};
  action.sa_sigaction = on_turn_signal;
  action.sa_flags = SA_SIGINFO | SA_RESTART | SA_NODEFER;
  sigaction(shared::turn_signal, &action, nullptr);
}

}  // namespace lapse::interface
