// Turns a command line into a job.
#include "lapse/run/plan.hpp"

#include <fmt/format.h>
#include <sched.h>

#include <algorithm>
#include <ctime>
#include <fstream>

#include "lapse/run/dynamic_processes.hpp"
#include "lapse/run/harmless_imports.hpp"
#include "lapse/run/limits.hpp"

namespace lapse::run {
namespace {

std::size_t usable_cores() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return 1;
  const auto cores = static_cast<std::size_t>(CPU_COUNT(&allowed));
  // A container may see every core and have the time of only a few. With no quota, the file says "max".
  std::size_t quota = 0;
  std::size_t period = 0;
  std::ifstream("/sys/fs/cgroup/cpu.max") >> quota >> period;
  return period == 0 ? cores : std::clamp<std::size_t>(quota / period, 1, cores);
}

// A budget for the whole run is shared out, so that what runs ahead fits in memory at any size.
appsim::Execution choose_execution(const Options& options, bool packed) {
  const auto events = std::clamp<std::size_t>((std::size_t{1} << 23) / options.ranks, 32, 1024);
  const auto bytes = std::clamp<std::size_t>((std::size_t{1} << 30) / options.ranks, 16 << 10, 16 << 20);
  return {.packed = packed,
          .clock = options.clock,
          .run_ahead = options.run_ahead != 0 ? options.run_ahead : static_cast<std::uint32_t>(events),
          .run_ahead_bytes = bytes,
          .stop = options.stop,
          .epoch_seconds = std::time(nullptr),
          .fold_above = options.fold_above,
          .cores = usable_cores(),
          .apart = options.debug,
          .records = options.record};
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
  // With more, a second start would cost too much.
  constexpr std::size_t most_ranks_on_trial = 2048;
  const std::size_t cores = result.job.execution.cores;
  const std::size_t helpful =
      result.packing.packed ? cores : (cores + cores_per_isolating_host - 1) / cores_per_isolating_host;
  // A node's ranks share a host, so more hosts than nodes would have nothing to do.
  const std::size_t nodes = appsim::count_nodes(result.machine.target.node, options.ranks);
  result.hosts = std::min(options.hosts != 0 ? options.hosts : helpful, nodes);
  result.job.on_trial = options.hosts == 0 && !options.debug && result.hosts > 1 &&
                        options.ranks <= most_ranks_on_trial && result.packing.packed &&
                        result.packing.warning.empty() &&
                        std::ranges::none_of(program.imports, leaves_traces, &Program::Import::name);
}

std::string find_debugger(const Program& program) {
  if (!program.is_elf)
    throw host::RunFailure(
        2, fmt::format("--debug: {} is a script; name the program that it starts", program.path));
  try {
    return find_program("gdb");
  } catch (const host::RunFailure&) {
    throw host::RunFailure(2, "--debug needs gdb, which is not on PATH");
  }
}

}  // namespace

std::filesystem::path private_folder() {
  return std::filesystem::read_symlink("/proc/self/exe").parent_path().parent_path() / "lib" / "lapse";
}

Result plan(const Options& options) {
  Result result;
  result.machine = machine::load(options.machine, options.settings, options.ranks);
  Program program = inspect_program(options.command.front());
  program.names_own_streams =
      program.names_own_streams || std::ranges::any_of(options.command, names_standard_stream);
  refuse_other_mpi(program);
  result.packing = choose_packing(program, options.mode, options.ranks);
  result.job = {
      .ranks = options.ranks,
      .machine = result.machine.json,
      .execution = choose_execution(options, result.packing.packed),
      .program = program.path,
      .arguments = options.command,
      .directory = std::filesystem::current_path(),
      .interface_library = private_folder() / "libmpi.so.40",
      .slices = result.packing.packed && !options.debug ? host::Slices::when_idle : host::Slices::never,
      .preloads = !must_keep_link_order(program, options),
      .forks = !result.packing.packed && !options.debug && can_be_forked(program)};
  for (char** variable = environ; *variable != nullptr; ++variable)
    result.job.environment.emplace_back(*variable);
  // The loader would only warn, and the program would run on the real Open MPI.
  if (access(result.job.interface_library.c_str(), R_OK) != 0) {
    throw host::RunFailure(1, result.job.interface_library + " is missing: build LAPSE again");
  }

  choose_hosts(result, options, program);
  if (options.debug) {
    // Only a host that lapse-run starts itself can lend it the terminal.
    result.hosts = 1;
    result.job.debugger = find_debugger(program);
  }
  result.warnings = {dynamic_process_warning(program), result.packing.warning, check_limits(result, program)};
  std::erase(result.warnings, "");
  return result;
}

}  // namespace lapse::run
