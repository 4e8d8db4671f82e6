// A datatype in a form that can be sent to a target. It is as long as the calls that made the datatype,
// however many bytes that covers.
#pragma once

#include <vector>

#include "interface/datatypes/datatype.hpp"

namespace lapse::interface::one_sided {

// Its size in bytes is a multiple of 16.
std::vector<MPI_Aint> describe(const Datatype& type);
Ref<const Datatype> rebuild(std::span<const std::byte> description);

// The one predefined datatype that all of its data have, or null if there are several or none.
const Datatype* element_of(const Datatype& type);

}  // namespace lapse::interface::one_sided
