// Starts the simulator processes.
#include "lapse/run/launcher.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <random>

#include "lapse/host/job.hpp"
#include "lapse/host/spawn.hpp"

namespace lapse::run {
namespace {

// Open MPI maps files that it makes there, and would crash on the first page that did not fit.
std::filesystem::path choose_folder(std::size_t hosts) {
  const std::uintmax_t needed = (hosts + 2) * (std::uintmax_t{8} << 20);
  const char* temporary = std::getenv("TMPDIR");
  for (const char* parent : {"/dev/shm", temporary != nullptr ? temporary : "/tmp", "/tmp"}) {
    std::error_code error;
    if (std::filesystem::space(parent, error).available < needed || error || access(parent, W_OK) != 0)
      continue;
    std::random_device dice;
    // mpirun makes it, for this user alone.
    return std::filesystem::absolute(parent) / fmt::format("lapse.{:08x}{:08x}", dice(), dice());
  }
  throw host::RunFailure(2, fmt::format("/dev/shm and /tmp are full: the hosts need {} MiB in one of them. "
                                        "Free some, set TMPDIR, or use -j 1",
                                        needed >> 20));
}

// Settings meant for the user's own MPI job must not steer ours.
std::vector<std::string> launcher_environment() {
  std::vector<std::string> environment;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const auto is_prefix = [variable = std::string_view(*entry)](const char* prefix) {
      return variable.starts_with(prefix);
    };
    if (std::ranges::none_of(std::array{"OMPI_", "PMIX_", "SLURM_", "PBS_", "LD_PRELOAD="}, is_prefix))
      environment.emplace_back(*entry);
  }
  // Open MPI would have hwloc survey graphics cards and other devices, in every process.
  host::set_variable(environment, "HWLOC_PLUGINS_PATH", "");
  host::set_variable(environment, "HWLOC_COMPONENTS", "-linuxio,-pci,-x86");
  return environment;
}

std::vector<std::string> mpirun_line(std::size_t count, const char* folder) {
  std::vector<std::string> line{LAPSE_MPIRUN,
                                "-n",
                                std::to_string(count),
                                "--allow-run-as-root",
                                "--oversubscribe",
                                "--bind-to",
                                "none",
                                "--stdin",
                                "none"};
  // Naming what one machine needs spares Open MPI the search for networks and for ssh.
  for (const auto& [parameter, value] : {std::pair("plm", "isolated"),
                                         {"pml", "ob1"},
                                         {"btl", "self,vader"},
                                         {"coll", "basic,libnbc,self"},
                                         {"osc", "sm"},
                                         {"orte_top_session_dir", folder},
                                         {"btl_vader_backing_directory", folder},
                                         {"mpi_yield_when_idle", "0"}}) {
    line.insert(line.end(), {"--mca", parameter, value});
  }
  return line;
}

// Runs in a process between lapse-run and mpirun, and clears up as soon as either ends. mpirun cannot be
// left to do that: it may hang when a process dies while others are connecting.
[[noreturn]] void keep(const host::Command& mpirun, const std::filesystem::path& folder, pid_t parent) {
  setsid();
  prctl(PR_SET_NAME, "lapse-keeper");
  for (int stream = 0; stream < 3; ++stream) dup2(mpirun.streams[stream], stream);
  sigset_t awaited;
  sigemptyset(&awaited);
  for (const int signal : {SIGTERM, SIGCHLD}) sigaddset(&awaited, signal);
  sigprocmask(SIG_BLOCK, &awaited, nullptr);
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  try {
    const host::Descendants descendants;
    const pid_t child = host::spawn(mpirun);
    int status = 0;
    while (getppid() == parent && sigwaitinfo(&awaited, nullptr) != SIGTERM &&
           waitpid(child, &status, WNOHANG) == 0) {
    }
    if (WIFSIGNALED(status)) std::fprintf(stderr, "mpirun was killed by signal %d\n", WTERMSIG(status));
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
  }
  std::error_code ignored;
  std::filesystem::remove_all(folder, ignored);
  _exit(1);
}

siginfo_t state_of(pid_t child) {
  siginfo_t state{};
  waitid(P_PID, static_cast<id_t>(child), &state, WEXITED | WNOHANG | WNOWAIT);
  return state;
}

}  // namespace

Launcher::Launcher(const std::filesystem::path& program, std::size_t count, const std::string& address,
                   bool on_terminal)
    : output_(memfd_create("launcher", MFD_CLOEXEC)) {
  std::vector<std::string> line{program, address};
  if (count > 1) {
    folder_ = choose_folder(count);
    line = mpirun_line(count, folder_.c_str());
    line.insert(line.end(), {program, address, folder_});
  }
  const host::Descriptor nothing(open("/dev/null", O_RDONLY | O_CLOEXEC));
  const host::Command command{.path = line.front(),
                              .arguments = line,
                              .environment = launcher_environment(),
                              .streams = {nothing.number(), output_.number(), output_.number()},
                              .on_terminal = on_terminal};
  const pid_t self = getpid();
  process_ = count == 1 ? host::spawn(command) : fork();
  if (process_ == 0) keep(command, folder_, self);
  if (process_ < 0)
    throw std::system_error(errno, std::generic_category(),
                            "cannot start the simulator processes (raise ulimit -u)");
}

Launcher::~Launcher() {
  descendants_.end_all();
  std::error_code ignored;
  if (!folder_.empty()) std::filesystem::remove_all(folder_, ignored);
}

bool Launcher::has_ended() const { return state_of(process_).si_pid != 0; }

std::string Launcher::last_words() const {
  std::string said(4096, '\0');
  said.resize(
      static_cast<std::size_t>(std::max<ssize_t>(pread(output_.number(), said.data(), said.size(), 0), 0)));
  said.erase(said.find_last_not_of('\n') + 1);
  const siginfo_t state = state_of(process_);
  std::string words;
  if (state.si_pid != 0 && state.si_code != CLD_EXITED) {
    words = fmt::format("; {} was killed by signal {} ({})", folder_.empty() ? "it" : "their keeper",
                        state.si_status, strsignal(state.si_status));
  }
  return said.empty() ? words : fmt::format("{}:\n{}", words, said);
}

}  // namespace lapse::run
