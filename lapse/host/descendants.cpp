// Keeps hold of everything that this process starts.
#include "lapse/host/descendants.hpp"

#include <dirent.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <fstream>
#include <memory>
#include <sstream>

namespace lapse::host {
namespace {

pid_t parent_of(const std::string& process) {
  std::ostringstream status;
  status << std::ifstream("/proc/" + process + "/stat").rdbuf();
  // The command's name may hold anything, but what follows it has no bracket.
  std::istringstream rest(status.str().substr(status.str().rfind(')') + 1));
  char state = 0;
  pid_t parent = 0;
  rest >> state >> parent;
  return parent;
}

std::vector<pid_t> children() {
  std::vector<pid_t> found;
  siginfo_t unused;
  if (waitid(P_ALL, 0, &unused, WEXITED | WNOHANG | WNOWAIT) != 0) return found;
  const std::unique_ptr<DIR, int (*)(DIR*)> processes(opendir("/proc"), closedir);
  while (const dirent* entry = processes ? readdir(processes.get()) : nullptr) {
    const pid_t process = std::atoi(entry->d_name);
    if (process > 0 && parent_of(entry->d_name) == getpid()) found.push_back(process);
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
