// The two clocks for computation. Their units are an instruction, and a nanosecond of CPU time.
#pragma once

#include <cstdint>

// Code built by lapse-cc adds to this. The executable's own definition takes the place of ours.
extern "C" [[gnu::visibility("default"), gnu::tls_model("initial-exec")]] __thread std::uint64_t __lapse_count;

namespace lapse::interface {

void resume_measuring();
std::uint64_t measured_since_resuming();

inline void resume_computation_clock(bool counted) {
  if (counted) {
    __lapse_count = 0;
  } else {
    resume_measuring();
  }
}

inline std::uint64_t read_computation_clock(bool counted) { return counted ? __lapse_count : measured_since_resuming(); }

}  // namespace lapse::interface
