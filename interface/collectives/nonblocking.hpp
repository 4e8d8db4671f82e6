// Collectives that go on in the background, and that the program completes as requests.
#pragma once

#include "interface/collectives/collective.hpp"

namespace lapse::interface::collectives {

// Both take their turn among the communicator's nonblocking collectives, and keep all that the collective
// refers to but the program's buffers. `made` is a communicator in the making, which is kept too.
MPI_Request start(Collective collective, Communicator& comm, Ref<Communicator> made = nullptr);
MPI_Request make_persistent(Collective collective, Communicator& comm);

}  // namespace lapse::interface::collectives
