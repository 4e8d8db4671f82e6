// The wrappers' own options, which say how instructions are to be weighed.
#pragma once

#include "lapse/compiler/arguments.hpp"

namespace lapse::compiler {

// Removes --count-for and --count-costs, and returns the NAME=VALUE entries that tell the pass the same.
Words take_count_options(Arguments& arguments);

// The pass's form of a file with a name and a cost on each line. Throws machine::Refusal.
std::string parse_cost_table(std::string_view text);

}  // namespace lapse::compiler
