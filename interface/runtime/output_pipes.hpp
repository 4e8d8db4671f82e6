// The pipes through which a process's output reaches its host, which keeps the ranks' lines apart.
#pragma once

namespace lapse::interface {

// Whether the descriptor is one of them. A program or a script may have put something else in its place.
bool leads_to_host(int descriptor);

// The process is about to write to one of its standard descriptors.
void note_direct_write();

// Whether the process has written something that the host has yet to read. It asks the kernel only if
// it has seen a write since it was last called, and does not see those of children.
bool output_is_unread();

}  // namespace lapse::interface
