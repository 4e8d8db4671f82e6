// The three wrappers, and the defaults with which LLVM treats a program as GCC 12 does.
#include "lapse/compiler/language.hpp"

#include <llvm/Support/MemoryBuffer.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "lapse/host/own_file.hpp"

namespace lapse::compiler {
namespace {

// Errors to clang, though GCC at most warns. Both wrappers compile both languages, as GCC's drivers do.
constexpr std::array tolerated = {
    "implicit-function-declaration",
    "implicit-int",
    "int-conversion",
    "incompatible-function-pointer-types",
    "return-mismatch",
    "return-type",
    "c++11-narrowing",
    "non-pod-varargs",
    "register",
    "reserved-user-defined-literal",
};

// GCC fuses a multiplication and an addition from -O2 on, even across statements, but not in ISO C.
// Clang's default is to fuse within a statement at every level, which rounds differently.
bool gcc_fuses(const Arguments& arguments) {
  const std::string level = arguments.last_value("-O").value_or("0");
  if (level.empty() || level == "0" || level == "1" || level == "g") return false;
  const std::string standard = arguments.last_value("-std=").value_or(arguments.has("-ansi") ? "c90" : "gnu");
  return standard.starts_with("gnu") || standard.starts_with("c++");
}

Words clang_defaults(const Arguments& arguments) {
  Words flags = {"-Wno-unused-command-line-argument",
                 "--system-header-prefix=openmpi/",  // the C++ bindings draw warnings
                 "-Wno-unknown-warning-option",
                 "-Wno-ignored-optimization-argument",
                 "-Wno-deprecated-ofast",
                 "-Wno-enum-constexpr-conversion",
                 "-Wno-missing-template-arg-list-after-template-kw",
                 gcc_fuses(arguments) ? "-ffp-contract=fast" : "-ffp-contract=off"};
  // -Wno-error=NAME would outrank the user's -Werror.
  if (!arguments.has("-Werror") || arguments.has("-Wno-error") || arguments.has("-w")) {
    for (const char* warning : tolerated) flags.push_back(std::string("-Wno-error=") + warning);
  }
  // Options for the assembler are meant for GNU's, which knows many more than clang's.
  if (arguments.last_value("-Wa,") || arguments.has("-Xassembler")) flags.emplace_back("-fno-integrated-as");
  return flags;
}

Words clang_cxx_defaults(const Arguments& arguments) {
  Words flags = clang_defaults(arguments);
  // Clang gives this warning for the insides of libstdc++ 12's std::stable_sort.
  flags.emplace_back("-Wno-error=deprecated-declarations");
  return flags;
}

// flang refuses to pass such variables to a procedure without an interface, and gfortran does not.
bool may_have_volatile_variables(const Argument& argument) {
  if (!argument.is_input() || !argument.is_fortran() || argument.word == "-") return false;
  const auto file = llvm::MemoryBuffer::getFile(argument.word);
  return file && ((*file)->getBuffer().contains_insensitive("volatile") ||
                  (*file)->getBuffer().contains_insensitive("asynchronous"));
}

Words flang_defaults(const Arguments& arguments) {
  if (!arguments.has_fortran_sources()) return {};
  // Makefiles may name the folder of Open MPI's own modules, which flang cannot read, so ours comes first.
  const std::string modules = "-I" + host::own_file(LAPSE_FLANG_FOLDER);
  Words flags = {modules, gcc_fuses(arguments) ? "-ffp-contract=fast" : "-ffp-contract=off"};
  // This mpif.h is not for all, since old programs declare MPI's procedures themselves.
  if (std::ranges::any_of(arguments.list, may_have_volatile_variables))
    flags.push_back(modules + "/explicit");
  // gfortran keeps automatic arrays and large local ones off the stack, and programs rely on it.
  if (!arguments.has("-fopenmp") && !arguments.has("-fstack-arrays") && !arguments.has("-Ofast"))
    flags.insert(flags.end(), {"-mmlir", "-fdynamic-heap-array", "-mmlir", "-fstack-array-size=8192"});
  return flags;
}

}  // namespace

Language c_language() { return {"C", "lapse-cc", LAPSE_CLANG, "gcc", "c", {"mpi"}, clang_defaults}; }

Language cxx_language() {
  return {"C++", "lapse-c++", LAPSE_CLANGXX, "g++", "c++", split(LAPSE_MPI_CXX_LIBS), clang_cxx_defaults};
}

Language fortran_language() {
  const Words libraries = {"lapse_flang", "mpi_usempif08", "mpi_mpifh", "mpi"};
  return {"Fortran",       "lapse-fc", LAPSE_FLANG,    "gfortran",
          "f95-cpp-input", libraries,  flang_defaults, host::own_file(LAPSE_FLANG_FOLDER)};
}

}  // namespace lapse::compiler
