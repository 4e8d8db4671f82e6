// Turns a description into a network.
#pragma once

#include <memory>

#include "netsim/description.hpp"
#include "netsim/network.hpp"
#include "whoa/kernel.hpp"

namespace lapse::netsim {

// Throws BadDescription unless the network can be built with this many nodes. Returns a few words on
// what was built, as in "packet model, 8 x 8 torus".
std::string check(const Description& description, std::size_t nodes);

// This host's part of the network.
std::unique_ptr<Network> build(const Description& description, const Partition& partition,
                               whoa::Kernel& kernel, Listener& listener);

}  // namespace lapse::netsim
