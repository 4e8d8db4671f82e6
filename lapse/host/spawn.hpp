// Starts a program as a child process.
#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

namespace lapse::host {

struct Command {
  std::string path;
  std::vector<std::string> arguments;
  std::vector<std::string> environment;
  std::string directory;   // empty for ours
  int input = -1;          // descriptors in place of ours, or -1
  int output = -1;         // for both standard output and standard error
  int parting_signal = 0;  // sent to the child if the thread that started it ends
};

// The child leads a session of its own, so a terminal's signals pass it by, and signalling its process
// group reaches what it starts in turn. Throws std::system_error if it cannot be executed.
pid_t spawn(const Command& command);

// The value of `name`, or null.
const char* find_variable(const std::vector<std::string>& environment, const std::string& name);
void set_variable(std::vector<std::string>& environment, const std::string& name, const std::string& value);

}  // namespace lapse::host
