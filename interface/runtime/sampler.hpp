// Notes now and then where in the program a rank is computing.
#pragma once

#include "appsim/shared.hpp"

namespace lapse::interface {

// For the calling thread, and so for all ranks that are packed with it. Later calls do nothing.
void start_sampling();
// Passes on the samples since the last call.
void hand_in_samples(shared::Header& segment);

}  // namespace lapse::interface
