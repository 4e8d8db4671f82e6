// The part of a rank's state that most programs never need, and that is made on first use.
#pragma once

#include "interface/mpi/state.hpp"

namespace lapse::interface {

struct Extras {};

}  // namespace lapse::interface
