// The two clocks for a rank's computation.
#pragma once

#include <cstdint>

#include "appsim/shared.hpp"

// Code built by lapse-cc adds to this. The executable's own definition takes the place of ours.
extern "C"
    [[gnu::visibility("default"), gnu::tls_model("initial-exec")]] __thread std::uint64_t __lapse_count;

namespace lapse::interface {

void choose_computation_clock(shared::RankBlock& rank);
void resume_computation_clock(const shared::RankBlock& rank);
// In picoseconds on the target, since it was resumed.
std::int64_t read_computation_clock(const shared::RankBlock& rank);

}  // namespace lapse::interface
