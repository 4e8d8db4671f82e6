// Lets the host take the turn away from a packed rank that has kept it for long. Otherwise one that never
// calls MPI again would keep the others from failing, or from writing the file that it waits for.
#pragma once

#include <ucontext.h>

#include <cstdint>

namespace lapse::interface {

void share_turns();

// Where a signal has struck. On an unknown processor it is an address in no module.
std::uintptr_t interrupted_place(const ucontext_t& context);

}  // namespace lapse::interface
