// Forks a host's isolated ranks.
#include "interface/runtime/brood.hpp"

#include <fcntl.h>
#include <sched.h>
#include <sys/prctl.h>

#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <cstring>

#include "appsim/shared.hpp"

namespace lapse::interface {
namespace {

template <class Result>
Result checked(Result result) {
  if (result < 0) _exit(errno);
  return result;
}

// What it points to stays in the environment, and is never freed.
std::span<char> read_all(int file) {
  const auto size = static_cast<std::size_t>(checked(lseek(file, 0, SEEK_END)));
  auto* text = new char[size];
  return {text, static_cast<std::size_t>(checked(pread(file, text, size, 0)))};
}

// For the next child to inherit. Returns the start of the next list.
char* adopt(char* entry) {
  for (; *entry != '\0'; entry += std::strlen(entry) + 1) {
    const int stream = entry[0] - '0';
    if (stream < 0 || stream > STDERR_FILENO) {
      checked(putenv(entry));
      continue;
    }
    const int opened = checked(open(entry + 2, stream == STDIN_FILENO ? O_RDONLY : O_WRONLY));
    checked(dup2(opened, stream));
    close(opened);
  }
  return entry + 1;
}

// The host adopts orphans. Until then, a signal for the parent's death would come too soon.
void await_adoption(const std::array<int, 2>& gate, pid_t parent, pid_t host) {
  close(gate[1]);
  setsid();
  for (char unused = 0; read(gate[0], &unused, 1) < 0 && errno == EINTR;) {
  }
  close(gate[0]);
  while (getppid() == parent) sched_yield();
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != host) raise(SIGKILL);
}

}  // namespace

void fork_brood(const char* list) {
  const int file = checked(open(list, O_RDWR));
  unsetenv(shared::brood_variable);
  const std::span<char> text = read_all(file);
  const pid_t self = getpid();
  const pid_t host = getppid();
  std::array<int, 2> gate{};
  checked(pipe(gate.data()));
  off_t written = 0;
  for (char* next = text.data(); next < text.data() + text.size();) {
    next = adopt(next);
    const pid_t child = checked(fork());
    if (child == 0) {
      close(file);
      return await_adoption(gate, self, host);
    }
    written += checked(pwrite(file, &child, sizeof child, written));
  }
  _exit(0);
}

}  // namespace lapse::interface
