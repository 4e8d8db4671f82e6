// Tells how a rank failed, and where in the source.
#pragma once

#include "lapse/host/job.hpp"

namespace lapse::run {

std::string describe(const host::Failure& failure);

}  // namespace lapse::run
