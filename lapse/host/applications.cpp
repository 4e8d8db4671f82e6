// A host's application processes.
#include "lapse/host/applications.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/wait.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <system_error>

#include "lapse/host/spawn.hpp"
#include "lapse/host/usage.hpp"

namespace lapse::host {
namespace {

void append_to(std::vector<std::string>& environment, const std::string& name, const std::string& item) {
  const char* list = find_variable(environment, name);
  set_variable(environment, name, list == nullptr ? item : fmt::format("{}:{}", list, item));
}

Command command_for(const Job& job, const std::filesystem::path& library) {
  Command command{.path = job.program,
                  .arguments = job.arguments,
                  .environment = job.environment,
                  .directory = job.directory,
                  .parting_signal = SIGKILL};
  auto& environment = command.environment;
  append_to(environment, "LD_PRELOAD", library);
  if (job.execution.fold_above != 0)
    append_to(environment, "LD_PRELOAD", library.parent_path() / "libfold.so");
  // Only programs that need the stand-in for Open MPI's Fortran library pay for it.
  const char* search = find_variable(environment, "LD_LIBRARY_PATH");
  const std::string fortran = library.parent_path() / "fortran";
  set_variable(environment, "LD_LIBRARY_PATH",
               search == nullptr || *search == '\0' ? fortran : fmt::format("{}:{}", fortran, search));
  // flang's runtime would announce each rank's plain STOP.
  set_variable(environment, "NO_STOP_MESSAGE", "1");
  // GCC's address sanitizer would refuse to start after a preloaded library.
  append_to(environment, "ASAN_OPTIONS", "verify_asan_link_order=0");
  set_variable(environment, "OMPI_COMM_WORLD_SIZE", std::to_string(job.ranks));
  // Threads that spin while idle would take the cores from other ranks, and be charged for it.
  for (const auto& [name, value] :
       {std::pair("OMP_WAIT_POLICY", "passive"), {"OPENBLAS_THREAD_TIMEOUT", "4"}}) {
    if (find_variable(environment, name) == nullptr) set_variable(environment, name, value);
  }
  return command;
}

// What mpirun tells a rank of its place.
class Neighbourhood {
 public:
  explicit Neighbourhood(const appsim::Simulator& simulator) : placement_(simulator.placement()) {
    for (const appsim::RankState& rank : simulator.ranks())
      places_.push_back(sizes_[placement_.node_of(rank.rank)]++);
  }

  void describe(const appsim::RankState& rank, std::vector<std::string>& environment) const {
    const std::string place = std::to_string(places_[rank.seat]);
    set_variable(environment, "OMPI_COMM_WORLD_RANK", std::to_string(index(rank.rank)));
    set_variable(environment, "OMPI_COMM_WORLD_LOCAL_RANK", place);
    set_variable(environment, "OMPI_COMM_WORLD_NODE_RANK", place);
    set_variable(environment, "OMPI_COMM_WORLD_LOCAL_SIZE",
                 std::to_string(sizes_.at(placement_.node_of(rank.rank))));
  }

 private:
  const appsim::Placement& placement_;
  std::unordered_map<netsim::Node, std::uint32_t> sizes_;
  std::vector<std::uint32_t> places_;
};

void put_under_debugger(Command& command, const std::string& debugger) {
  command.arguments.front() = command.path;
  command.arguments.insert(command.arguments.begin(), {debugger, "-q", "--return-child-result", "--args"});
  command.path = debugger;
  command.streams = {-1, -1, -1};
  command.on_terminal = true;
}

rlim_t raise_open_files() {
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  const rlim_t users = std::exchange(files.rlim_cur, files.rlim_max);
  setrlimit(RLIMIT_NOFILE, &files);
  return users;
}

std::uint64_t private_bytes_of(pid_t process) {
  std::uint64_t all = 0;
  std::uint64_t resident = 0;
  std::uint64_t shared = 0;
  std::ifstream(fmt::format("/proc/{}/statm", process)) >> all >> resident >> shared;
  return (resident - shared) * static_cast<std::uint64_t>(sysconf(_SC_PAGESIZE));
}

}  // namespace

Applications::Applications() : users_open_files_(raise_open_files()) {}

void Applications::start(const Job& job, const appsim::Simulator& simulator,
                         const std::function<void()>& pause) {
  const appsim::Segment& segment = simulator.segment();
  const Descriptor nothing(open("/dev/null", O_RDONLY | O_CLOEXEC));
  std::filesystem::path library = job.interface_library;
  // LD_PRELOAD and LD_LIBRARY_PATH have no way to quote these.
  if (library.string().find_first_of(" :;") != std::string::npos) {
    library_ = Descriptor(open(library.parent_path().c_str(), O_RDONLY | O_CLOEXEC));
    library = fmt::format("/proc/{}/fd/{}/{}", getpid(), library_.number(), library.filename().string());
  }
  Command common = command_for(job, library);
  common.open_files = users_open_files_;
  std::optional<Neighbourhood> neighbourhood;
  for (std::uint32_t process = 0; process < segment.processes(); ++process) {
    const shared::ProcessBlock& block = segment->process(process);
    const appsim::RankState& first = simulator.ranks()[block.first_seat];
    const std::size_t rank = index(first.rank);
    const OutputGatherer::Ends& ends = output_.open(first.rank);
    Command command = common;
    command.streams = {rank == 0 && job.debugger.empty() ? -1 : nothing.number(), ends.streams[0].number(),
                       ends.streams[1].number()};
    set_variable(command.environment, shared::output_variable, ends.inodes);
    set_variable(command.environment, shared::process_variable,
                 fmt::format("{}:{}", process, segment.path()));
    if (block.packed) {
      set_variable(command.environment, shared::packed_variable, "1");
      // Lazy binding writes to the executable's data, so every rank would repeat it.
      set_variable(command.environment, "LD_BIND_NOW", "1");
    } else {
      if (!neighbourhood) neighbourhood.emplace(simulator);
      neighbourhood->describe(first, command.environment);
    }
    if (first.rank == job.execution.apart) put_under_debugger(command, job.debugger);
    try {
      const pid_t child = spawn(command);
      alive_.emplace(child, process);
      if (command.on_terminal) debugger_ = child;
    } catch (const std::system_error& error) {
      const bool limited = error.code().value() == EAGAIN || error.code().value() == ENOMEM;
      throw RunFailure(
          limited ? 1 : 126,
          fmt::format(
              "rank {}: {}{}", rank, error.what(),
              limited ? " (raise ulimit -u or the control group's pids.max, or use fewer ranks)" : ""));
    }
    pause();
  }
  output_.close_ends();
}

void Applications::signal_all(int signal) const {
  for (const auto& [pid, process] : alive_) kill(pid == debugger_ ? pid : -pid, signal);
}

void Applications::kill_all() {
  signal_all(SIGKILL);
  for (const auto& [pid, process] : std::exchange(alive_, {})) waitpid(pid, nullptr, 0);
}

std::uint64_t Applications::private_bytes() const {
  std::uint64_t bytes = private_bytes_of(getpid());
  for (const auto& [pid, process] : alive_) bytes += private_bytes_of(pid);
  return bytes;
}

std::optional<Applications::Death> Applications::reap() {
  int status = 0;
  rusage usage{};
  auto found = alive_.end();
  // Orphans of the ranks come to us too.
  while (found == alive_.end()) {
    const pid_t child = wait4(-1, &status, WNOHANG | __WNOTHREAD, &usage);
    if (child <= 0) return std::nullopt;
    found = alive_.find(child);
  }
  const std::uint32_t process = found->second;
  alive_.erase(found);
  cpu_seconds_ += cpu_seconds_in(usage);
  peak_memory_bytes_ += peak_memory_bytes_in(usage);
  if (WIFSIGNALED(status)) return Death{process, 128 + WTERMSIG(status), WTERMSIG(status)};
  return Death{process, WEXITSTATUS(status), 0};
}

}  // namespace lapse::host
