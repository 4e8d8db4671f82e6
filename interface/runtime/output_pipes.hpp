// The pipes through which a process's output reaches its host, which keeps the ranks' lines apart.
#pragma once

namespace lapse::interface {

// Whether the descriptor is one of them. A program or a script may have put something else in its place.
bool leads_to_host(int descriptor);

// Whether the process has written something that the host has yet to read.
bool output_is_unread();

}  // namespace lapse::interface
