// The command line of `lapse sweep`.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace lapse::sweep {

struct Options {
  std::string ranks;
  std::vector<std::string> settings;
  std::string machine;
  std::string scaling;  // empty to choose
  std::string csv;
  std::string json;
  std::string report;
  unsigned timeout = 0;
  bool show_output = false;
  std::vector<std::string> for_lapse_run;
  std::vector<std::string> command;
};

// Empty if it has printed the help. Throws std::runtime_error for a bad command line.
std::optional<Options> parse_options(int argc, char** argv);

}  // namespace lapse::sweep
