// Runs shell commands for tests, in a scratch folder, as a user would.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace lapse::test {

struct Outcome {
  int status = 0;  // 124 after a time-out, 128 + N after signal N
  std::string out;
  std::string err;
};

// A temporary folder, removed with the object.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  const std::filesystem::path& path() const { return path_; }
  void write(const std::string& name, std::string_view text) const;
  std::string read(const std::string& name) const;

  // Runs `command` with sh in this folder. Our commands are on its PATH, $SOURCE is the source
  // tree, and mpirun may run as root and with more ranks than cores.
  Outcome run(const std::string& command, int seconds = 60) const;

  // The same for a command that must succeed: returns its standard output, or throws with all it said.
  std::string output_of(const std::string& command, int seconds = 60) const;

 private:
  std::filesystem::path path_;
};

// Ranks print in any order.
std::string sorted_lines(const std::string& text);

}  // namespace lapse::test
