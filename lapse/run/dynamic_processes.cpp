// Warns of a program that may start or connect to other processes, which LAPSE leaves out.
#include "lapse/run/dynamic_processes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

namespace lapse::run {
namespace {

struct LeftOut {
  std::string_view name;
  bool in_every_cxx_program;  // a virtual function of the MPI:: classes calls it
};

constexpr LeftOut functions[] = {{"MPI_Comm_spawn", true},      {"MPI_Comm_spawn_multiple", true},
                                 {"MPI_Comm_accept", true},     {"MPI_Comm_connect", true},
                                 {"MPI_Comm_join", false},      {"MPI_Open_port", false},
                                 {"MPI_Close_port", false},     {"MPI_Publish_name", false},
                                 {"MPI_Unpublish_name", false}, {"MPI_Lookup_name", false}};

// The same for a function's names in C and in Fortran, and for its profiling twin.
std::string plain(std::string_view symbol) {
  std::string name(symbol.substr(0, symbol.find_last_not_of('_') + 1));
  for (char& letter : name) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  if (name.ends_with("_f08")) name.resize(name.size() - 4);
  return name.starts_with("pmpi_") ? name.substr(1) : name;
}

}  // namespace

std::string dynamic_process_warning(const Program& program) {
  const bool has_classes = std::ranges::any_of(
      program.libraries, [](const std::string& library) { return library.starts_with("libmpi_cxx."); });
  std::vector<std::string> imports;
  imports.reserve(program.imports.size());
  for (const Program::Import& import : program.imports) imports.push_back(plain(import.name));
  std::vector<std::string_view> found;
  for (const auto& [name, in_every_cxx_program] : functions) {
    if (has_classes && in_every_cxx_program) continue;
    if (std::ranges::find(imports, plain(name)) != imports.end()) found.push_back(name);
  }
  if (found.empty()) return "";
  return fmt::format("{} imports {}, but LAPSE leaves out dynamic process management: a call will fail",
                     program.path, fmt::join(found, ", "));
}

}  // namespace lapse::run
