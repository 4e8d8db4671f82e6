// The command line of lapse-run.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "appsim/shared.hpp"
#include "whoa/time.hpp"

namespace lapse::run {

struct Options {
  enum class Mode { automatic, packed, isolated };

  std::size_t ranks = 0;
  std::size_t hosts = 0;  // zero to choose
  std::string machine;
  std::vector<std::string> settings;
  shared::Clock clock = shared::Clock::automatic;
  Mode mode = Mode::automatic;
  std::uint32_t run_ahead = 0;  // zero to choose
  std::string json;
  std::string report;
  std::string trace;
  bool record = false;  // as each of those two implies
  std::uint64_t fold_above = 0;
  bool tag_output = false;
  whoa::Time stop = whoa::never;
  std::optional<shared::Rank> debug;
  std::vector<std::string> command;
};

// Empty if it has printed the help or the version. Throws host::RunFailure for a bad command line.
std::optional<Options> parse_options(int argc, char** argv);

}  // namespace lapse::run
