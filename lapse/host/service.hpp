// A host's side of the conversation with lapse-run.
#pragma once

#include "lapse/host/link.hpp"
#include "whoa/transport.hpp"

namespace lapse::host {

// Sees one job through. Throws LinkClosed if lapse-run goes away.
void serve(Link& link, whoa::Transport& transport);

}  // namespace lapse::host
