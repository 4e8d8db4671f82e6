// The command line of lapse-run.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "appsim/shared.hpp"
#include "lapse/run/cluster.hpp"
#include "whoa/synchroniser.hpp"

namespace lapse::run {

inline constexpr std::size_t most_ranks = std::size_t{1} << 26;
inline constexpr std::size_t most_hosts = 4096;

struct Options {
  enum class Mode { automatic, packed, isolated };

  // One of the programs that colons join.
  struct Part {
    std::size_t ranks = 0;
    std::vector<std::string> command;
    std::vector<std::string> variables;  // "NAME=VALUE"
    std::string directory;
    std::string search_path;
  };

  std::size_t ranks = 0;  // of all parts
  std::size_t hosts = 0;  // zero to choose
  std::string machine;
  std::vector<std::string> settings;
  shared::Clock clock = shared::Clock::automatic;
  Mode mode = Mode::automatic;
  std::uint32_t run_ahead = 0;  // zero to choose
  whoa::Sync sync = whoa::Sync::whoa;
  std::string json;
  std::string report;
  std::string trace;
  bool record = false;  // as each of those two implies
  std::uint64_t fold_above = 0;
  bool tag_output = false;
  whoa::Time stop = whoa::never;
  std::optional<shared::Rank> debug;
  std::vector<Part> parts;
  Cluster cluster;
  std::vector<std::string> notes;  // on options that do not mean what they do to mpirun
  bool reads_input = true;
  bool merges_streams = false;
  std::size_t timeout_seconds = 0;  // zero for none
};

// These two throw host::RunFailure.
[[noreturn]] void refuse_options(const std::string& problem);
std::size_t whole_number(const std::string& option, const std::string& text, std::size_t least,
                         std::size_t most);

// Empty if it has printed the help or the version. Throws host::RunFailure for a bad command line.
std::optional<Options> parse_options(int argc, char** argv);

}  // namespace lapse::run
