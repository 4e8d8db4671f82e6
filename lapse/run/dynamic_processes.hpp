// Warns of a program that may start or connect to other processes, which LAPSE leaves out.
#pragma once

#include <string>

#include "lapse/run/program.hpp"

namespace lapse::run {

// Empty if the executable itself imports no such function.
std::string dynamic_process_warning(const Program& program);

}  // namespace lapse::run
