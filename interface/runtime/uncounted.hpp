// Finds out how much of a counted program's time goes to libraries that were not counted.
#pragma once

#include "appsim/shared.hpp"

namespace lapse::interface {

// Looks at the libraries that the process has loaded so far, and says whether any is worth watching.
bool watch_uncounted_libraries(shared::Header& segment);
// A rank was found computing at this address. For a signal handler.
void note_whether_counted(std::uintptr_t address);

}  // namespace lapse::interface
