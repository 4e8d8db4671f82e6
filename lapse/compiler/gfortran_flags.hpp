// Makes a command line that was written for gfortran acceptable to flang.
#pragma once

#include "lapse/compiler/arguments.hpp"

namespace lapse::compiler {

// Respells what flang spells otherwise, and removes what asks for nothing but flang's own behaviour. Throws
// for an option that changes what a program means and has no counterpart. The others stay as they are.
void adapt_gfortran_flags(Arguments& arguments);

}  // namespace lapse::compiler
