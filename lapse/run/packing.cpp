// Decides whether a program's ranks can share a process.
#include "lapse/run/packing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "lapse/run/harmless_imports.hpp"
#include "lapse/source/lines.hpp"
#include "lapse/text/quantities.hpp"

namespace lapse::run {
namespace {

// Copying more than this in and out at each switch costs more than a switch between processes.
constexpr std::uint64_t most_writable_bytes = std::uint64_t{128} << 10;
// Past this many, processes are too heavy whatever a switch costs.
constexpr std::size_t most_processes = 4096;

// Why packing cannot work at all.
std::string obstacle(const Program& program) {
  if (!program.is_elf) return "it is a script";
  if (!program.has_symbols) return "its imports cannot be read";
  const auto calls_mpi = [](const auto& import) {
    return std::ranges::any_of(std::array{"MPI_", "PMPI_", "mpi_", "pmpi_"},
                               [&](const char* prefix) { return import.name.starts_with(prefix); });
  };
  const auto starts_in_libc = [](const auto& import) { return import.name == "__libc_start_main"; };
  if (std::ranges::none_of(program.imports, calls_mpi)) return "it does not call MPI itself";
  if (std::ranges::none_of(program.imports, starts_in_libc) || program.has_preinit)
    return "it has start-up code of its own";
  return "";
}

// Why packed ranks might see each other's state.
std::string hazard(const Program& program) {
  for (const std::string& library : program.libraries) {
    if (!is_harmless_library(library)) return "it links " + library;
  }
  for (const Program::Import& import : program.imports) {
    // A C program may close a standard descriptor in order to open a file in its place.
    if (import.name == "close" && std::ranges::count(program.libraries, "libmpi_mpifh.so.40") != 0) continue;
    if (!is_harmless_import(import.name, import.library)) return "it uses " + source::demangled(import.name);
  }
  for (const std::string& name : program.exports) {
    if (is_allocator(name)) return "it replaces " + source::demangled(name);
  }
  if (program.names_rank_variables) return "it looks for its rank in the environment";
  if (program.names_own_streams) return "it opens its standard streams by name";
  if (program.has_executable_stack) return "it needs an executable stack";
  return program.has_preloads ? "LD_PRELOAD is set" : "";
}

}  // namespace

bool can_be_forked(const Program& program) {
  return obstacle(program).empty() && !program.has_preloads &&
         std::ranges::all_of(program.libraries, is_harmless_library) &&
         std::ranges::none_of(program.exports, is_allocator);
}

Packing choose_packing(const std::vector<Program>& programs, Options::Mode wish, std::size_t ranks) {
  const Program& program = programs.front();
  if (wish == Options::Mode::isolated) return {};
  const bool asked = wish == Options::Mode::packed;
  if (const std::string reason = programs.size() > 1 ? "it is one of several programs" : obstacle(program);
      !reason.empty()) {
    return {.reason = reason,
            .warning = asked ? fmt::format("cannot pack {}: {}", program.path, reason) : ""};
  }
  if (const std::string reason = hazard(program); !reason.empty()) {
    if (!asked) return {.reason = reason};
    return {.packed = true,
            .warning = fmt::format("packed ranks of {} may share state and give wrong results: {}",
                                   program.path, reason)};
  }
  if (!asked && program.writable_bytes > most_writable_bytes && ranks <= most_processes) {
    return {.reason = fmt::format("it has {} of static data", text::size(program.writable_bytes))};
  }
  return {.packed = true};
}

}  // namespace lapse::run
