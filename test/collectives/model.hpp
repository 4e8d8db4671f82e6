// Runs the schedules of all ranks on buffers of numbers, as strictly as a message layer may.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "interface/collectives/call.hpp"

namespace lapse::test {

using Units = std::vector<std::uint64_t>;

// What a buffer holds before it is written, and while a receive into it is under way.
inline constexpr std::uint64_t garbage = 0xdeaddeaddeaddead;

// An associative operation, which is commutative only on request.
std::uint64_t combine(std::uint64_t left, std::uint64_t right, bool commutative);

std::vector<interface::collectives::Step> steps_of(interface::collectives::Algorithm* algorithm,
                                                   const interface::collectives::Call& call);

struct ModelRank {
  interface::collectives::Call call;
  std::array<Units, interface::collectives::buffer_limit> buffers;
  std::vector<bool> heard_from;  // the ranks whose arrival a chain of messages has made known here

  Units& input() { return buffers[interface::collectives::input_buffer]; }
  Units& output() { return buffers[interface::collectives::output_buffer]; }
};

// Every send is synchronous. Throws on a deadlock, a message of the wrong length or left over, a
// step outside its buffer, and a write to the input.
void run_model(interface::collectives::Algorithm* algorithm, std::vector<ModelRank>& ranks);

}  // namespace lapse::test
