// Turns the probe's readings into the figures of a machine file, by the closed forms of docs/timing.md.
#pragma once

#include "lapse/calibration/draft.hpp"
#include "lapse/calibration/readings.hpp"

namespace lapse::calibration {

// The processor, the library's own work, and messages within a node if the probe could send any.
void describe_node(const Readings& node, std::size_t ranks_per_node, Draft& draft);
void describe_network(Readings network, Draft& draft);

}  // namespace lapse::calibration
