// The options that lapse-run has because mpirun has them: those that it obeys, and those that mean nothing
// here.
#pragma once

#include <functional>

#include "lapse/run/options.hpp"

namespace lapse::run {

// Whether a word is one of lapse-run's own options, and if so whether a value follows it.
enum class OwnOption { none, alone, with_value };

// Reads a command line as mpirun would, into the parts, the ranks, the cluster and the rest that mpirun's
// options decide. Returns the words that are lapse-run's own. Throws host::RunFailure.
std::vector<std::string> take_mpirun_words(const std::vector<std::string>& words, Options& options,
                                           const std::function<OwnOption(const std::string&)>& classify);

// For --help, with the meanings in that column.
std::string describe_mpirun_options(std::size_t column);

}  // namespace lapse::run
