// Makes a command line that was written for GCC acceptable to clang.
#pragma once

#include "lapse/compiler/arguments.hpp"
#include "lapse/compiler/language.hpp"

namespace lapse::compiler {

// Respells the options that clang spells otherwise, and removes those that it refuses but GCC accepts.
// Returns the removed ones. An option that neither knows stays, for clang to complain of.
Words adapt_gcc_flags(const Language& language, Arguments& arguments);

}  // namespace lapse::compiler
