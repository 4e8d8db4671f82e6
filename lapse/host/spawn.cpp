// Starts a program as a child process.
#include "lapse/host/spawn.hpp"

#include <sched.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <system_error>

namespace lapse::host {
namespace {

std::vector<char*> pointers_to(const std::vector<std::string>& strings) {
  std::vector<char*> pointers;
  pointers.reserve(strings.size() + 1);
  for (const std::string& string : strings) pointers.push_back(const_cast<char*>(string.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

struct Launch {
  const Command& command;
  std::vector<char*> arguments;
  std::vector<char*> environment;
  pid_t parent;
  int error = 0;
};

// Runs in the child, on the parent's memory, which posix_spawn would do too if it could ask for a
// parting signal.
[[gnu::no_sanitize_address]] int execute(void* argument) {
  Launch& launch = *static_cast<Launch*>(argument);
  const Command& command = launch.command;
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  if (!command.on_terminal) setsid();
  if (const sched_param plain{}; command.patient && sched_getscheduler(0) == SCHED_OTHER)
    sched_setscheduler(0, SCHED_BATCH, &plain);
  prctl(PR_SET_PDEATHSIG, command.parting_signal);
  for (int stream = 0; stream < 3; ++stream) {
    if (command.streams[stream] >= 0) dup2(command.streams[stream], stream);
  }
  if (rlimit files{}; command.open_files && getrlimit(RLIMIT_NOFILE, &files) == 0) {
    files.rlim_cur = *command.open_files;
    setrlimit(RLIMIT_NOFILE, &files);
  }
  if (getppid() == launch.parent && (command.directory.empty() || chdir(command.directory.c_str()) == 0)) {
    execvpe(command.path.c_str(), launch.arguments.data(), launch.environment.data());
  }
  launch.error = errno;
  return 127;
}

}  // namespace

pid_t spawn(const Command& command) {
  Launch launch{command, pointers_to(command.arguments), pointers_to(command.environment), getpid()};
  // execvpe copies the arguments' pointers to the stack for a script with no first line.
  std::vector<char*> stack(4096 + launch.arguments.size());
  const pid_t child =
      clone(execute, &stack[stack.size() / 2 * 2 - 2], CLONE_VM | CLONE_VFORK | SIGCHLD, &launch);
  if (child >= 0 && launch.error == 0) return child;
  const int error = child < 0 ? errno : launch.error;
  if (child >= 0) waitpid(child, nullptr, 0);
  throw std::system_error(error, std::generic_category(), "cannot start " + command.path);
}

int exit_status(int wait_status) {
  return WIFEXITED(wait_status) ? WEXITSTATUS(wait_status) : 128 + WTERMSIG(wait_status);
}

std::vector<std::string> own_environment() {
  std::vector<std::string> environment;
  for (char** variable = environ; *variable != nullptr; ++variable) environment.emplace_back(*variable);
  return environment;
}

const char* find_variable(const std::vector<std::string>& environment, const std::string& name) {
  for (const std::string& entry : environment) {
    if (entry.starts_with(name + '=')) return &entry[name.size() + 1];
  }
  return nullptr;
}

void set_variable(std::vector<std::string>& environment, const std::string& name, const std::string& value) {
  std::string entry = name + '=';
  std::erase_if(environment, [&](const std::string& other) { return other.starts_with(entry); });
  environment.push_back(entry.append(value));
}

void set_variable(std::vector<std::string>& environment, const std::string& entry) {
  const std::size_t sign = entry.find('=');
  set_variable(environment, entry.substr(0, sign), entry.substr(sign + 1));
}

}  // namespace lapse::host
