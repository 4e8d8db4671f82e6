// State that the C library keeps between calls, where a packed rank has its own.
#pragma once

#include <getopt.h>

#include <array>
#include <cstdint>
#include <cstdlib>
#include <ctime>
#include <optional>
#include <string>
#include <vector>

namespace lapse::interface {

struct Generators {
  // As in a new process: rand and random share one generator of 128 bytes, seeded with 1.
  Generators() { initstate_r(1, reinterpret_cast<char*>(table.data()), sizeof table, &random); }
  Generators(const Generators&) = delete;
  Generators& operator=(const Generators&) = delete;

  std::array<std::int32_t, 32> table{};
  random_data random{};
  drand48_data rand48{};
};

// A rank's calls of getopt since its scan began.
struct OptionScan {
  struct Call {
    int index;
    std::vector<char*> arguments;
    std::string letters;
    std::vector<option> words;  // empty for plain getopt
    bool long_only;
  };

  std::optional<std::string> first_letters;  // they decide whether arguments are permuted
  std::vector<Call> calls;
  int last_error = 0;
};

struct HiddenState {
  Generators generators;
  OptionScan options;
  char* rest_of_tokens = nullptr;
  std::tm date{};
  std::array<char, 32> date_text{};
};

}  // namespace lapse::interface
