// Builds a small MPI program from the statements between its MPI_Init and its MPI_Finalize.
#pragma once

#include <fmt/format.h>

#include "test/support/command.hpp"

namespace lapse::test {

inline void build_program(const Scratch& scratch, std::string_view body, std::string_view globals = "",
                          std::string_view compiler = "lapse-cc") {
  const char* source = compiler.find("++") != std::string::npos || compiler.starts_with("mpicxx")
                           ? "program.cpp"
                           : "program.c";
  scratch.write(source, fmt::format(R"(
    #include <mpi.h>
    #include <stdio.h>
    #include <stdlib.h>
    #include <string.h>
    #define WORLD MPI_COMM_WORLD
    int rank;
    {}
    int main(int argc, char** argv) {{
      MPI_Init(&argc, &argv);
      MPI_Comm_rank(WORLD, &rank);
      {}
      return MPI_Finalize();
    }})",
                                    globals, body));
  scratch.output_of(fmt::format("{} -O1 {} -o program -lm", compiler, source));
}

}  // namespace lapse::test
