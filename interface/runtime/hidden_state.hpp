// State that the C library keeps between calls, where a packed rank has its own.
#pragma once

#include <array>
#include <cstdint>
#include <cstdlib>

namespace lapse::interface {

struct HiddenState {
  // As in a new process: rand and random share one generator of 128 bytes, seeded with 1.
  HiddenState() { initstate_r(1, reinterpret_cast<char*>(table.data()), sizeof table, &random); }
  HiddenState(const HiddenState&) = delete;
  HiddenState& operator=(const HiddenState&) = delete;

  std::array<std::int32_t, 32> table{};
  random_data random{};
  drand48_data rand48{};
  char* rest_of_tokens = nullptr;
};

}  // namespace lapse::interface
