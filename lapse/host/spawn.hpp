// Starts a program as a child process.
#pragma once

#include <sys/resource.h>
#include <sys/types.h>

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace lapse::host {

struct Command {
  std::string path;
  std::vector<std::string> arguments;
  std::vector<std::string> environment;
  std::string directory;                   // empty for ours
  std::array<int, 3> streams{-1, -1, -1};  // descriptors in place of our standard ones, or -1
  int parting_signal = 0;                  // sent to the child if the thread that started it ends
  bool on_terminal = false;                // stays in our session, as a debugger must
  bool patient = false;                    // when woken, it waits for its turn on the core
  std::optional<rlim_t> open_files;        // in place of our soft limit
};

// The child leads a session of its own, so a terminal's signals pass it by, and signalling its process
// group reaches what it starts in turn. Throws std::system_error if it cannot be executed.
pid_t spawn(const Command& command);

// As a shell tells it, from the status that `wait` gives.
int exit_status(int wait_status);

std::vector<std::string> own_environment();
// The value of `name`, or null.
const char* find_variable(const std::vector<std::string>& environment, const std::string& name);
void set_variable(std::vector<std::string>& environment, const std::string& name, const std::string& value);
void set_variable(std::vector<std::string>& environment, const std::string& entry);  // "NAME=VALUE"

}  // namespace lapse::host
