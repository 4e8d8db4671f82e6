// Lets a packed rank compute in slices.
//
// Under contention, no event can be executed past a running rank's clock. If ranks computed one after the
// other, each to its end, only one in the whole run would ever be at work. So a rank stops after a little,
// and reports how far it has got. That is a bound and no more, so no result depends on the slices.
#pragma once

#include "interface/runtime/rank_context.hpp"

namespace lapse::interface {

// For a rank whose computation clock has just been resumed.
void begin_slices(RankContext& rank);

}  // namespace lapse::interface
