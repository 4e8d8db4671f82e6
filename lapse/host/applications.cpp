// A host's application processes.
#include "lapse/host/applications.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/wait.h>

#include <csignal>
#include <system_error>

#include "lapse/host/descriptor.hpp"
#include "lapse/host/spawn.hpp"
#include "lapse/host/usage.hpp"

namespace lapse::host {
namespace {

Command command_for(const Job& job) {
  Command command{.path = job.program,
                  .arguments = job.arguments,
                  .environment = job.environment,
                  .directory = job.directory,
                  .parting_signal = SIGKILL};
  auto& environment = command.environment;
  const char* preloaded = find_variable(environment, "LD_PRELOAD");
  set_variable(
      environment, "LD_PRELOAD",
      preloaded == nullptr ? job.interface_library : fmt::format("{}:{}", preloaded, job.interface_library));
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
  Command command = command_for(job);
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
