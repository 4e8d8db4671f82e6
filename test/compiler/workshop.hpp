// A scratch folder with what the compiler's tests build from.
#pragma once

#include <cstdint>
#include <sstream>
#include <vector>

#include "test/support/command.hpp"

namespace lapse::test {

using Counts = std::vector<std::uint64_t>;

// Holds a copy of programs/, and probe.o, which is not counted.
class Workshop : public Scratch {
 public:
  Workshop() { output_of("cp \"$SOURCE\"/test/compiler/programs/* . && gcc -fPIC -c probe.c"); }

  // The numbers that a command prints.
  Counts counts(const std::string& command) const {
    std::istringstream output(output_of(command));
    Counts numbers;
    for (std::uint64_t number = 0; output >> number;) numbers.push_back(number);
    return numbers;
  }
};

}  // namespace lapse::test
