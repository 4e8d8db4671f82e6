// Catches a rank's fatal signals.
#include "interface/runtime/crash.hpp"

#include <sys/resource.h>
#include <ucontext.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <csignal>
#include <cstdio>

#include "interface/runtime/pack.hpp"

namespace lapse::interface {
namespace {

constexpr std::size_t signal_stack_bytes = std::size_t{64} << 10;
constexpr unsigned patience_seconds = 2;

std::uintptr_t stack_pointer(const ucontext_t& context) {
#if defined(__x86_64__)
  return static_cast<std::uintptr_t>(context.uc_mcontext.gregs[REG_RSP]);
#elif defined(__aarch64__)
  return context.uc_mcontext.sp;
#else
  return reinterpret_cast<std::uintptr_t>(&context);
#endif
}

// A system call tells whether memory can be read, without a second fault.
bool stack_is_exhausted(const ucontext_t& context) {
  constexpr std::uintptr_t red_zone = 256;
  return access(reinterpret_cast<const char*>(stack_pointer(context) - red_zone), F_OK) != 0 &&
         errno == EFAULT;
}

void report(int signal, const siginfo_t& info, const ucontext_t& context) {
  const bool is_fault =
      info.si_code > 0 && info.si_code != SI_KERNEL && (signal == SIGSEGV || signal == SIGBUS);
  if (is_fault && stack_is_exhausted(context)) return record_failure(128 + signal, stack_overflow, signal);
  std::array<char, 64> text{};
  char* end = text.data();
  if (is_fault) {
    end = std::ranges::copy(std::string_view("bad access to address 0x"), end).out;
    end =
        std::to_chars(end, text.data() + text.size(), reinterpret_cast<std::uintptr_t>(info.si_addr), 16).ptr;
  }
  record_failure(128 + signal, {text.data(), end}, signal);
}

bool dumps_core() {
  rlimit core{};
  return getrlimit(RLIMIT_CORE, &core) == 0 && core.rlim_cur != 0;
}

void on_crash(int signal, siginfo_t* info, void* context) {
  // A lock that the crash left held must not keep the process alive.
  std::signal(SIGALRM, SIG_DFL);
  alarm(patience_seconds);
  // Until MPI_Init, a wrapper script may take the failure of one of its commands in its stride.
  const bool started = current_rank != nullptr && current_rank->phase != RankContext::Phase::before;
  if (is_rank() && (started || getsid(0) == getpid()) && !connected_rank().forked) {
    report(signal, *info, *static_cast<ucontext_t*>(context));
    fflush_unlocked(stdout);
    if (pack() != nullptr && is_leading_thread() && !dumps_core()) {
      // The other ranks get their moment to print what they would have by now. If the heap is in ruins, the
      // process dies a little later.
      sigprocmask(SIG_SETMASK, &static_cast<ucontext_t*>(context)->uc_sigmask, nullptr);
      pack()->abandon_rank();
    }
  }
  std::signal(signal, SIG_DFL);
  raise(signal);
}

}  // namespace

void catch_crashes() {
  // Never destroyed, and kept where a leak checker finds it.
  [[maybe_unused]] static const auto* const volatile stack = new SignalStack;
  for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP}) {
    struct sigaction action{};
    if (sigaction(signal, nullptr, &action) != 0 || action.sa_handler != SIG_DFL) continue;
    action.sa_sigaction = on_crash;
    action.sa_flags = SA_SIGINFO | SA_ONSTACK;
    sigaction(signal, &action, nullptr);
  }
}

SignalStack::SignalStack() {
  stack_t stack{};
  if (sigaltstack(nullptr, &stack) != 0 || (stack.ss_flags & SS_DISABLE) == 0) return;
  memory_ = std::make_unique_for_overwrite<std::byte[]>(signal_stack_bytes);
  stack = {.ss_sp = memory_.get(), .ss_size = signal_stack_bytes};
  sigaltstack(&stack, nullptr);
}

SignalStack::~SignalStack() {
  const stack_t none{.ss_flags = SS_DISABLE};
  if (memory_) sigaltstack(&none, nullptr);
}

}  // namespace lapse::interface
