// Builds a small MPI program from the statements between its MPI_Init and its MPI_Finalize.
#pragma once

#include <fmt/format.h>

#include <array>
#include <catch2/catch.hpp>

#include "test/support/command.hpp"

namespace lapse::test {

using Catch::Contains;

inline constexpr std::array both_modes{"-j 1 --pack", "-j 2 --isolate"};

// In the source, the first line of `globals` is number 100, and that of `body` is number 1.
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
    #include <unistd.h>
    #define WORLD MPI_COMM_WORLD
    int rank;
    #line 100
    {}
    int main(int argc, char** argv) {{
      MPI_Init(&argc, &argv);
      MPI_Comm_rank(WORLD, &rank);
      #line 1
      {}
      return MPI_Finalize();
    }})",
                                    globals, body));
  scratch.output_of(fmt::format("{} {} -g {} -o program -lm", compiler,
                                compiler.find(" -O") == std::string::npos ? "-O1" : "", source));
}

// The program prints the same under Open MPI, as lapse-run chooses to run it, and isolated.
inline void check_as_native(const Scratch& scratch, const std::string& choice,
                            const std::string& command = "./program a,b") {
  const std::string native = sorted_lines(scratch.output_of(fmt::format(
      "mpirun -n 3 --output-filename out {} >/dev/null && cat out/*/*/stdout && rm -r out", command)));
  REQUIRE_FALSE(native.empty());
  const Outcome outcome = scratch.run("lapse-run -n 3 -j 1 " + command);
  CHECK_THAT(outcome.err, Contains(choice));
  CHECK(sorted_lines(outcome.out) == native);
  CHECK(sorted_lines(scratch.output_of("lapse-run -n 3 -j 2 --isolate " + command)) == native);
}

}  // namespace lapse::test
