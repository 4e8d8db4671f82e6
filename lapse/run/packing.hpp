// Decides whether a program's ranks can share a process. In doubt, they cannot.
#pragma once

#include "lapse/run/options.hpp"
#include "lapse/run/program.hpp"

namespace lapse::run {

struct Packing {
  bool packed = false;
  std::string reason;   // for isolating a program, unless the user asked for that
  std::string warning;  // about what the user asked for
};

Packing choose_packing(const std::vector<Program>& programs, Options::Mode wish, std::size_t ranks);

// Whether nothing that runs before the program's own start-up code could tell one rank from another.
bool can_be_forked(const Program& program);

}  // namespace lapse::run
