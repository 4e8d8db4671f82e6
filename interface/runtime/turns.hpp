// Lets the host take the turn away from a packed rank that has kept it for long. Otherwise one that never
// calls MPI again would keep the others from failing, or from writing the file that it waits for.
#pragma once

namespace lapse::interface {

void share_turns();

}  // namespace lapse::interface
