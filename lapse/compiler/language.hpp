// What sets one compiler wrapper apart from another.
#pragma once

#include <string>

#include "lapse/compiler/arguments.hpp"

namespace lapse::compiler {

struct Language {
  std::string name;                               // as Open MPI's wrappers print it
  std::string command;                            // ours
  std::string compiler;                           // the LLVM driver that does the work
  std::string gcc;                                // the driver that Open MPI's wrapper would run
  std::string gcc_source;                         // the value for -x
  Words libraries;                                // MPI's, without -l
  Words (*defaults)(const Arguments&) = nullptr;  // flags that the user's own come after, and override
  std::string modules;                            // the folder of Fortran's, if this is Fortran

  bool is_fortran() const { return !modules.empty(); }
};

Language c_language();
Language cxx_language();
Language fortran_language();

}  // namespace lapse::compiler
