// The signals that steer a run.
#include "lapse/run/signals.hpp"

#include <sys/signalfd.h>

#include <algorithm>
#include <array>
#include <csignal>

namespace lapse::run {
namespace {

constexpr std::array endings{SIGINT, SIGTERM, SIGHUP};

void set_mask(int how, int signal) {
  sigset_t one;
  sigemptyset(&one);
  sigaddset(&one, signal);
  sigprocmask(how, &one, nullptr);
}

}  // namespace

Signals::Signals(bool debugging) {
  std::signal(SIGCHLD, SIG_DFL);
  set_mask(SIG_BLOCK, SIGPIPE);
  sigset_t caught;
  sigemptyset(&caught);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGCHLD, SIGUSR1, SIGQUIT, SIGTSTP}) {
    struct sigaction action{};
    sigaction(signal, nullptr, &action);
    // A script's background jobs ignore SIGINT too, but whoever sends it to one means it.
    if (action.sa_handler == SIG_IGN && signal != SIGINT && signal != SIGQUIT) continue;
    set_mask(SIG_BLOCK, signal);
    if (!debugging || signal != SIGINT) sigaddset(&caught, signal);
  }
  descriptor_ = host::Descriptor(signalfd(-1, &caught, SFD_CLOEXEC | SFD_NONBLOCK));
}

int Signals::take() {
  signalfd_siginfo caught{};
  return read(descriptor(), &caught, sizeof caught) == sizeof caught ? static_cast<int>(caught.ssi_signo) : 0;
}

bool Signals::ends_the_run(int signal) { return std::ranges::count(endings, signal) != 0; }

bool Signals::end_is_pending() {
  sigset_t pending;
  sigpending(&pending);
  return std::ranges::any_of(endings, [&](int signal) { return sigismember(&pending, signal) == 1; });
}

void Signals::stop_self() {
  raise(SIGTSTP);
  set_mask(SIG_UNBLOCK, SIGTSTP);
  set_mask(SIG_BLOCK, SIGTSTP);
}

}  // namespace lapse::run
