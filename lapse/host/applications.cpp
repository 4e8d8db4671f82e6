// A host's application processes.
#include "lapse/host/applications.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/wait.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <system_error>
#include <thread>

#include "lapse/host/loadable.hpp"
#include "lapse/host/usage.hpp"

namespace lapse::host {
namespace {

constexpr int loaders_status = 127;

[[noreturn]] void refuse_start(shared::Rank rank, const std::system_error& error) {
  const int code = error.code().value();
  const bool limited = code == EAGAIN || code == ENOMEM;
  const int shells_status = code == ENOENT ? loaders_status : 126;
  throw RunFailure(
      limited ? 1 : shells_status,
      fmt::format("rank {}: {}{}", index(rank), error.what(),
                  limited ? " (raise ulimit -u or the control group's pids.max, or use fewer ranks)" : ""));
}

shared::Rank first_rank_of(const appsim::Segment& segment, std::uint32_t process) {
  return segment->rank(segment->process(process).first_seat).rank;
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

void Applications::start(const Job& job, const appsim::Simulator& simulator, const Pause& pause) {
  const std::filesystem::path library = loadable(job.interface_library, library_);
  const Surroundings surroundings(job, simulator);
  const appsim::Segment& segment = simulator.segment();
  std::uint32_t end = 0;
  for (std::size_t part = 0; part < job.parts.size(); ++part) {
    const std::uint32_t first = end;
    const bool is_last = part + 1 == job.parts.size();
    while (end < segment.processes() && (is_last || first_rank_of(segment, end) < job.parts[part + 1].first))
      ++end;
    if (first == end) continue;
    Command common = surroundings.command(part, library);
    common.open_files = users_open_files_;
    if (access(common.directory.c_str(), X_OK) != 0)
      refuse_start(first_rank_of(segment, first),
                   {errno, std::generic_category(), "cannot enter " + common.directory});
    if (job.parts[part].forks) {
      fork_all(common, surroundings, {first, end}, segment, pause);
    } else {
      spawn_each(common, surroundings, {first, end}, job, segment, pause);
    }
  }
  output_.close_ends();
}

void Applications::spawn_each(const Command& common, const Surroundings& surroundings, Processes processes,
                              const Job& job, const appsim::Segment& segment, const Pause& pause) {
  const Descriptor nothing(open("/dev/null", O_RDONLY | O_CLOEXEC));
  for (std::uint32_t process = processes.first; process < processes.end; ++process) {
    const shared::Rank rank = first_rank_of(segment, process);
    const OutputGatherer::Ends& ends = output_.open(rank);
    Command command = common;
    command.streams = {index(rank) == 0 && job.debugger.empty() ? -1 : nothing.number(),
                       ends.streams[0].number(), ends.streams[1].number()};
    for (const std::string& entry : surroundings.variables(process, ends))
      set_variable(command.environment, entry);
    if (rank == job.execution.apart) Surroundings::put_under_debugger(command, job.debugger);
    try {
      const pid_t child = spawn(command);
      alive_.emplace(child, process);
      if (command.on_terminal) debugger_ = child;
    } catch (const std::system_error& error) {
      refuse_start(rank, error);
    }
    pause();
  }
}

void Applications::fork_all(Command command, const Surroundings& surroundings, Processes processes,
                            const appsim::Segment& segment, const Pause& pause) {
  const Descriptor list(memfd_create("brood", MFD_CLOEXEC));
  std::string text;
  for (std::uint32_t process = processes.first; process < processes.end; ++process) {
    const shared::Rank rank = first_rank_of(segment, process);
    const OutputGatherer::Ends& ends = output_.open(rank);
    std::vector<std::string> entries = surroundings.variables(process, ends);
    entries.insert(entries.end(), {"1=" + ends.paths[0], "2=" + ends.paths[1]});
    if (index(rank) != 0) entries.emplace_back("0=/dev/null");
    for (const std::string& entry : entries) text.append(entry).push_back('\0');
    text.push_back('\0');
  }
  // What the loader has to say goes to the last pair of pipes.
  command.streams = {-1, output_.ends().streams[0].number(), output_.ends().streams[1].number()};
  set_variable(command.environment, shared::brood_variable,
               fmt::format("/proc/{}/fd/{}", getpid(), list.number()));
  std::vector<pid_t> children(processes.end - processes.first);
  try {
    if (write(list.number(), text.data(), text.size()) != std::ssize(text))
      throw std::system_error(errno, std::generic_category(), "cannot list the ranks");
    const pid_t parent = spawn(command);
    int status = 0;
    for (; waitpid(parent, &status, WNOHANG) == 0; pause())
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    if (WIFSIGNALED(status))
      throw RunFailure(128 + WTERMSIG(status),
                       fmt::format("the ranks were killed by signal {} as they started", WTERMSIG(status)));
    if (WEXITSTATUS(status) == loaders_status)
      throw RunFailure(loaders_status, "the program could not be loaded");
    if (status != 0)
      throw std::system_error(WEXITSTATUS(status), std::generic_category(), "cannot start " + command.path);
    if (pread(list.number(), children.data(), children.size() * sizeof(pid_t), 0) < 0)
      throw std::system_error(errno, std::generic_category(), "cannot list the ranks");
  } catch (const std::system_error& error) {
    refuse_start(first_rank_of(segment, processes.first), error);
  }
  for (std::uint32_t process = 0; process < children.size(); ++process)
    alive_.emplace(children[process], processes.first + process);
}

void Applications::signal_all(int signal) const {
  for (const auto& [pid, process] : alive_) {
    // A debugger leads no group, and neither does a rank for a moment after it was forked.
    if (pid == debugger_ || kill(-pid, signal) != 0) kill(pid, signal);
  }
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
