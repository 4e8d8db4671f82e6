// Keeps hold of everything that this process starts.
#include "lapse/host/descendants.hpp"

#include <dirent.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <memory>

namespace lapse::host {
namespace {

// It can be waited for, which is quicker to find out than anything in /proc.
bool is_child(idtype_t kind, pid_t process) {
  siginfo_t unused;
  return waitid(kind, static_cast<id_t>(process), &unused, WEXITED | WNOHANG | WNOWAIT) == 0;
}

std::vector<pid_t> children() {
  std::vector<pid_t> found;
  if (!is_child(P_ALL, 0)) return found;
  const std::unique_ptr<DIR, int (*)(DIR*)> processes(opendir("/proc"), closedir);
  while (const dirent* entry = processes ? readdir(processes.get()) : nullptr) {
    const pid_t process = std::atoi(entry->d_name);
    if (process > 0 && is_child(P_PID, process)) found.push_back(process);
  }
  return found;
}

}  // namespace

Descendants::Descendants() : elders_(children()) { prctl(PR_SET_CHILD_SUBREAPER, 1); }

void Descendants::end_all() const {
  for (;;) {
    std::vector<pid_t> ours = children();
    std::erase_if(ours, [this](pid_t child) {
      return std::ranges::count(elders_, child) != 0 || kill(child, SIGKILL) != 0;
    });
    if (ours.empty()) return;
    for (const pid_t child : ours) waitpid(child, nullptr, 0);
  }
}

}  // namespace lapse::host
