// `lapse calibrate`, `lapse fit` and `lapse validate`, which hold predictions against native runs.
#pragma once

#include <array>

namespace lapse::calibration {

struct Command {
  const char* name;
  const char* purpose;
};

inline constexpr std::array<Command, 3> commands{{
    {"calibrate", "Measure a real machine under Open MPI, and write its machine file"},
    {"fit", "Find a program's own time per counted instruction from a small native run"},
    {"validate", "Compare predictions with native runs"},
}};

// argv[0] is the name of one of them. Returns the exit status, or throws std::runtime_error.
int run(int argc, char** argv);

}  // namespace lapse::calibration
