// `lapse sweep`: runs lapse-run over rank counts and values of machine keys.
#pragma once

namespace lapse::sweep {

inline constexpr const char* purpose = "Predict a program's time over rank counts and values of machine keys";

// argv[0] is "sweep". Returns the exit status, or throws std::runtime_error for bad input.
int run(int argc, char** argv);

}  // namespace lapse::sweep
