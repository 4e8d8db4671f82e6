// A host's application processes.
#include "lapse/host/applications.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/wait.h>

#include <csignal>
#include <filesystem>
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
  // Only programs that need the stand-in for Open MPI's Fortran library pay for it.
  const char* search = find_variable(environment, "LD_LIBRARY_PATH");
  const std::string fortran = library.parent_path() / "fortran";
  set_variable(environment, "LD_LIBRARY_PATH",
               search == nullptr || *search == '\0' ? fortran : fmt::format("{}:{}", fortran, search));
  // To a file, gfortran's runtime would write blocks, which cut lines and are lost when a run fails.
  set_variable(environment, "GFORTRAN_UNBUFFERED_PRECONNECTED", "y");
  // flang's runtime would announce each rank's plain STOP.
  set_variable(environment, "NO_STOP_MESSAGE", "1");
  // GCC's address sanitizer would refuse to start after a preloaded library.
  append_to(environment, "ASAN_OPTIONS", "verify_asan_link_order=0");
  set_variable(environment, "OMPI_COMM_WORLD_SIZE", std::to_string(job.ranks));
  if (job.execution.packed) {
    set_variable(environment, shared::packed_variable, "1");
    // Lazy binding writes to the executable's data, so every rank would repeat it.
    set_variable(environment, "LD_BIND_NOW", "1");
  }
  return command;
}

}  // namespace

Applications::~Applications() {
  for (const auto& [pid, process] : alive_) kill(-pid, SIGKILL);
  for (const auto& [pid, process] : alive_) waitpid(pid, nullptr, 0);
}

void Applications::start(const Job& job, const appsim::Segment& segment) {
  const Descriptor nothing(open("/dev/null", O_RDONLY | O_CLOEXEC));
  std::filesystem::path library = job.interface_library;
  // LD_PRELOAD and LD_LIBRARY_PATH have no way to quote these.
  if (library.string().find_first_of(" :;") != std::string::npos) {
    library_ = Descriptor(open(library.parent_path().c_str(), O_RDONLY | O_CLOEXEC));
    library = fmt::format("/proc/{}/fd/{}/{}", getpid(), library_.number(), library.filename().string());
  }
  Command command = command_for(job, library);
  for (std::uint32_t process = 0; process < segment.processes(); ++process) {
    const std::size_t rank = index(segment->rank(segment->process(process).first_seat).rank);
    command.input = rank == 0 ? -1 : nothing.number();
    set_variable(command.environment, shared::process_variable,
                 fmt::format("{}:{}", process, segment.path()));
    if (!job.execution.packed)
      set_variable(command.environment, "OMPI_COMM_WORLD_RANK", std::to_string(rank));
    try {
      alive_.emplace(spawn(command), process);
    } catch (const std::system_error& error) {
      const bool limited = error.code().value() == EAGAIN || error.code().value() == ENOMEM;
      throw RunFailure(limited ? 1 : 126,
                       fmt::format("rank {}: {}{}", rank, error.what(),
                                   limited ? " (raise ulimit -u, or use fewer ranks)" : ""));
    }
  }
}

std::optional<Applications::Death> Applications::reap() {
  int status = 0;
  rusage usage{};
  const auto found = alive_.find(wait4(-1, &status, WNOHANG | __WNOTHREAD, &usage));
  if (found == alive_.end()) return std::nullopt;
  const std::uint32_t process = found->second;
  alive_.erase(found);
  cpu_seconds_ += cpu_seconds_in(usage);
  peak_memory_bytes_ += peak_memory_bytes_in(usage);
  if (WIFSIGNALED(status)) return Death{process, 128 + WTERMSIG(status), WTERMSIG(status)};
  return Death{process, WEXITSTATUS(status), 0};
}

}  // namespace lapse::host
