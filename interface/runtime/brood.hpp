// Forks a host's isolated ranks from one process that has been loaded, and has run none of the program yet.
#pragma once

namespace lapse::interface {

// Returns in each rank, once it is the host's own child. The caller itself exits, with errno's value if it
// fails.
void fork_brood(const char* list);

}  // namespace lapse::interface
