// Finds the user's program and reads what its executable says about it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace lapse::run {

struct Program {
  struct Import {
    std::string name;
    std::string library;  // empty if the symbol has no version to tell it by
  };

  std::string path;
  bool is_elf = false;
  bool has_symbols = false;  // a dynamic symbol table
  bool has_preinit = false;
  bool has_rpath = false;  // of the old kind, which comes before LD_LIBRARY_PATH
  bool has_executable_stack = false;
  bool names_rank_variables = false;  // those that mpirun sets
  bool names_own_streams = false;     // as files, such as /dev/stdin
  bool has_preloads = false;          // by LD_PRELOAD
  std::uint64_t writable_bytes = 0;
  std::vector<std::string> libraries;
  std::vector<Import> imports;
  std::vector<std::string> exports;
};

bool names_standard_stream(std::string_view text);

std::string usual_search_path();
// Looks for `name` as mpirun does: in the folders of `search`, then in `directory`, where it is to run.
// Throws host::RunFailure with a shell's status if it cannot be run.
std::string find_program(const std::string& name, const std::string& search,
                         const std::string& directory = "");
Program inspect_program(const std::string& path);

}  // namespace lapse::run
