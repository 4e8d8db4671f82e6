// What each message of a collective says about its sender's call, so that mismatched calls are noticed.
#pragma once

#include "interface/collectives/collective.hpp"

namespace lapse::interface::collectives {

std::uint32_t signature_of(const Collective& collective);

// For a message from `sender` that differs from what the collective expects: another signature, or
// another length than `room`. Ends the run, unless the message is merely too long or the difference harmless.
void check_match(const Collective& collective, Rank sender, const Receipt& receipt, std::size_t room);

}  // namespace lapse::interface::collectives
