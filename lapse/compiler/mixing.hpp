// Programs that are partly C and partly Fortran, whichever wrapper builds them.
#pragma once

#include <optional>

#include "lapse/compiler/arguments.hpp"

namespace lapse::compiler {

// Whether an object or a static library among the inputs has code from flang, and so needs its runtime.
bool links_flang_objects(const Arguments& arguments);

// gfortran compiles C and C++ too, and flang does not. This has lapse-cc compile those inputs, and puts the
// objects in their place. Returns an exit status if that failed, or if nothing is left to do.
std::optional<int> compile_c_inputs(Arguments& arguments);

}  // namespace lapse::compiler
