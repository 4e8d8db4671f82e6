// Turns a command line into a job, choosing what the user has left open.
#pragma once

#include <filesystem>

#include "lapse/run/result.hpp"

namespace lapse::run {

// Fills in the job, the machine, the packing and the hosts. Throws for anything that rules the run out.
Result plan(const Options& options);

}  // namespace lapse::run
