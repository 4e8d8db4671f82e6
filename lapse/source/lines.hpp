// Finds the functions and source lines of places in a program, from its symbols and debugging information.
#pragma once

#include <map>
#include <memory>
#include <vector>

#include "lapse/source/place.hpp"

namespace lapse::source {

struct Line {
  std::string function;  // each is empty if it is not known
  std::string file;      // "halo.c:88"
  std::string module;    // the name alone

  // As much as is known: "exchange at halo.c:88", "exchange in libhalo.so", "libhalo.so".
  std::string text() const;
};

class Lines {
 public:
  Lines();
  ~Lines();

  // At least one. Where functions were inlined, the innermost comes first.
  std::vector<Line> at(const Place& place);
  // "MPI_Recv at halo.c:88", or without -g, "MPI_Recv from exchange".
  std::string describe_call(const Place& place);

 private:
  class Module;
  std::map<std::string, std::unique_ptr<Module>> modules_;
};

std::string demangled(const std::string& symbol);

}  // namespace lapse::source
