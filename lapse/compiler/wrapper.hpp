// Turns a command line for one of Open MPI's compiler wrappers into one for LLVM with the counting pass.
#pragma once

#include "lapse/compiler/arguments.hpp"
#include "lapse/compiler/language.hpp"

namespace lapse::compiler {

// Becomes the compiler. Returns an exit status only after --showme or an error.
int compile(const Language& language, const Words& words);

}  // namespace lapse::compiler
