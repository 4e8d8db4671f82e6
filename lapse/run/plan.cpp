// Turns a command line into a job.
#include "lapse/run/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ctime>

#include "lapse/host/own_file.hpp"
#include "lapse/host/spawn.hpp"
#include "lapse/pass/counter.hpp"
#include "lapse/run/dynamic_processes.hpp"
#include "lapse/run/harmless_imports.hpp"
#include "lapse/run/limits.hpp"

namespace lapse::run {
namespace {

// A budget for the whole run is shared out, so that what runs ahead fits in memory at any size.
appsim::Execution choose_execution(const Options& options, bool packed, const Cluster& cluster) {
  const auto events = std::clamp<std::size_t>((std::size_t{1} << 23) / options.ranks, 32, 1024);
  const auto bytes = std::clamp<std::size_t>((std::size_t{1} << 30) / options.ranks, 16 << 10, 16 << 20);
  return {.packed = packed,
          .clock = options.clock,
          .run_ahead = options.run_ahead != 0 ? options.run_ahead : static_cast<std::uint32_t>(events),
          .run_ahead_bytes = bytes,
          .stop = options.stop,
          .epoch_seconds = std::time(nullptr),
          .fold_above = options.fold_above,
          .cores = cluster.members.empty() ? usable_cores() : cluster.slots(),
          .apart = options.debug,
          .records = options.record,
          .sync = options.sync};
}

void refuse_other_mpi(const Program& program) {
  for (const std::string& library : program.libraries) {
    if (library == "libmpi.so.40") continue;
    if (library.starts_with("libmpi.so") || library.starts_with("libmpich") ||
        library.starts_with("libsimgrid")) {
      throw host::RunFailure(
          2, fmt::format("{} links {}, not Open MPI's libmpi.so.40: build it with lapse-cc", program.path,
                         library));
    }
  }
}

// A library that is linked before MPI's may be a profiler, whose MPI_ functions must come before ours.
bool must_keep_link_order(const Program& program, const Options& options) {
  const auto mpi = std::ranges::find(program.libraries, "libmpi.so.40");
  return mpi < std::ranges::find(program.libraries, "libc.so.6") && !program.has_rpath &&
         options.fold_above == 0 && !std::all_of(program.libraries.begin(), mpi, is_harmless_library);
}

void choose_hosts(Result& result, const Options& options, const Program& program) {
  // Isolated ranks spread over the cores by themselves, and their simulator has little to do beside them.
  constexpr std::size_t cores_per_isolating_host = 8;
  // A trial takes time for each rank, and leaves most cores idle meanwhile.
  const std::size_t most_ranks_on_trial = std::max<std::size_t>((1 << 17) / result.job.execution.cores, 2048);
  const auto helpful_among = [&](std::size_t cores) {
    return result.packing.packed ? cores : (cores + cores_per_isolating_host - 1) / cores_per_isolating_host;
  };
  const Members& members = result.cluster.members;
  std::size_t helpful = members.empty() ? helpful_among(result.job.execution.cores) : 0;
  for (const Member& member : members) helpful = std::min(helpful + helpful_among(member.slots), most_hosts);
  // A node's ranks share a host, so more hosts than nodes would have nothing to do.
  const std::size_t nodes = appsim::count_nodes(result.machine.target.node, options.ranks);
  result.hosts = std::min(options.hosts != 0 ? options.hosts : helpful, nodes);
  result.job.on_trial = options.hosts == 0 && members.empty() && !options.debug && result.hosts > 1 &&
                        options.ranks <= most_ranks_on_trial && result.packing.packed &&
                        result.packing.warning.empty() &&
                        std::ranges::none_of(program.imports, leaves_traces, &Program::Import::name);
}

std::string find_debugger(const Program& program) {
  if (!program.is_elf)
    throw host::RunFailure(
        2, fmt::format("--debug: {} is a script; name the program that it starts", program.path));
  try {
    return find_program("gdb", usual_search_path());
  } catch (const host::RunFailure&) {
    throw host::RunFailure(2, "--debug needs gdb, which is not on PATH");
  }
}

// As with mpirun, the part's folder and its PATH count in the search.
Program inspect_part(const Options::Part& part) {
  if (std::error_code ignored;
      !part.directory.empty() && !std::filesystem::is_directory(part.directory, ignored))
    throw host::RunFailure(2, fmt::format("--wdir: {} is not a folder", part.directory));
  std::vector<std::string> environment{"PATH=" + usual_search_path()};
  for (const std::string& entry : part.variables) host::set_variable(environment, entry);
  const std::string search = fmt::format("{}{}{}", part.search_path, part.search_path.empty() ? "" : ":",
                                         host::find_variable(environment, "PATH"));
  Program program = inspect_program(find_program(part.command.front(), search, part.directory));
  program.names_own_streams =
      program.names_own_streams || std::ranges::any_of(part.command, names_standard_stream);
  const char* preloaded = host::find_variable(environment, "LD_PRELOAD");
  if (preloaded == nullptr) preloaded = std::getenv("LD_PRELOAD");
  program.has_preloads = preloaded != nullptr && *preloaded != '\0';
  refuse_other_mpi(program);
  return program;
}

// An allocator of the program's own, of the user's or of --fold must be left alone.
bool needs_heap_watched(const Program& program, const Options& options) {
  const bool is_measured = options.clock == shared::Clock::automatic
                               ? std::ranges::count(program.exports, pass::counter_name) == 0
                               : options.clock == shared::Clock::measured;
  return is_measured && options.fold_above == 0 && can_be_forked(program);
}

std::vector<host::Part> plan_parts(const Options& options, const std::vector<Program>& programs,
                                   bool packed) {
  std::vector<host::Part> parts;
  std::size_t first = 0;
  for (const Options::Part& asked : options.parts) {
    const Program& program = programs[parts.size()];
    host::Part& part = parts.emplace_back(
        host::Part{.first = static_cast<shared::Rank>(std::exchange(first, first + asked.ranks)),
                   .program = program.path,
                   .arguments = asked.command,
                   .variables = asked.variables,
                   .directory = asked.directory.empty() ? std::filesystem::current_path()
                                                        : std::filesystem::canonical(asked.directory),
                   .preloads = !must_keep_link_order(program, options),
                   .forks = !packed && !options.debug && can_be_forked(program)});
    part.watches_heap = packed && part.preloads && needs_heap_watched(program, options);
    if (!asked.directory.empty()) part.variables.insert(part.variables.begin(), "PWD=" + part.directory);
  }
  return parts;
}

}  // namespace

Result plan(const Options& options) {
  Result result;
  result.machine = machine::load(options.machine, options.settings, options.ranks);
  std::vector<Program> programs;
  std::ranges::transform(options.parts, std::back_inserter(programs), inspect_part);
  const Program& program = programs.front();
  result.packing = choose_packing(programs, options.mode, options.ranks);
  // Only a host that lapse-run starts itself can lend a debugger the terminal.
  if (!options.debug && options.cluster.has_other_machines()) result.cluster = options.cluster;
  result.job = {
      .ranks = options.ranks,
      .machine = result.machine.json,
      .execution = choose_execution(options, result.packing.packed, result.cluster),
      .parts = plan_parts(options, programs, result.packing.packed),
      .interface_library = host::own_file("../lib/lapse/libmpi.so.40"),
      .slices = result.packing.packed && !options.debug ? host::Slices::when_idle : host::Slices::never,
      .reads_input = options.reads_input};
  result.job.environment = host::own_environment();
  // The loader would only warn, and the program would run on the real Open MPI.
  if (access(result.job.interface_library.c_str(), R_OK) != 0) {
    throw host::RunFailure(1, result.job.interface_library + " is missing: build LAPSE again");
  }

  choose_hosts(result, options, program);
  if (options.debug) {
    result.hosts = 1;
    result.job.debugger = find_debugger(
        programs[std::ranges::count_if(result.job.parts,
                                       [&](const host::Part& part) { return part.first <= *options.debug; }) -
                 1]);
  }
  result.warnings = {result.packing.warning, check_limits(result, program)};
  std::ranges::transform(programs, std::inserter(result.warnings, result.warnings.begin()),
                         dynamic_process_warning);
  std::erase(result.warnings, "");
  return result;
}

}  // namespace lapse::run
