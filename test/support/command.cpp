// Runs shell commands for tests, in a scratch folder, as a user would.
#include "test/support/command.hpp"

#include <fmt/format.h>
#include <sys/wait.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <vector>

namespace lapse::test {

Scratch::Scratch() {
  std::string name = std::filesystem::temp_directory_path() / "lapse-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
  path_ = name;
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

void Scratch::write(const std::string& name, std::string_view text) const {
  std::ofstream(path_ / name, std::ios::binary) << text;
}

std::string Scratch::read(const std::string& name) const {
  std::ostringstream text;
  text << std::ifstream(path_ / name, std::ios::binary).rdbuf();
  return text.str();
}

Outcome Scratch::run(const std::string& command, int seconds) const {
  write(".command", command);
  const std::string line = fmt::format(
      "cd '{}' && PATH='{}':\"$PATH\" SOURCE='{}' OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 "
      "OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader "
      "OMPI_MCA_mpi_yield_when_idle=1 "
      "timeout -k 5 {} sh .command </dev/null >.out 2>.err",
      path_.string(), LAPSE_BIN_DIR, LAPSE_SOURCE_DIR, seconds);
  const int status = std::system(line.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), read(".out"), read(".err")};
}

std::string Scratch::output_of(const std::string& command, int seconds) const {
  Outcome outcome = run(command, seconds);
  if (outcome.status != 0) {
    throw std::runtime_error(
        fmt::format("{}\nended with status {}\n{}{}", command, outcome.status, outcome.out, outcome.err));
  }
  return std::move(outcome.out);
}

std::string sorted_lines(const std::string& text) {
  std::vector<std::string> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) lines.push_back(line + '\n');
  std::ranges::sort(lines);
  return fmt::format("{}", fmt::join(lines, ""));
}

}  // namespace lapse::test
