// Writes C programs with random control flow.
#pragma once

#include <string>

namespace lapse::test {

// The program runs before a main() that it lacks. It ends, has no undefined behaviour, and calls probe() here
// and there.
std::string random_program(unsigned seed, int functions);

}  // namespace lapse::test
