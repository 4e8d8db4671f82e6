// Brings a group that has no pattern from rank 0 of a communicator to its members, down a binomial tree.
#pragma once

#include "interface/mpi/communicator.hpp"

namespace lapse::interface {

// Who sends it to the member at `place`, given all members' ranks in the communicator.
int parent_in_delivery(std::span<const int> ranks, std::size_t place);

// For rank 0, which is never sent a group and so cannot wait in a cycle.
void begin_delivery(const Communicator& comm, const Group& group);
Ref<const Group> await_delivery(const Communicator& comm, int parent);
// For every member, which must then keep the group until all have got it.
void continue_delivery(const Communicator& comm, const Group& group);

}  // namespace lapse::interface
