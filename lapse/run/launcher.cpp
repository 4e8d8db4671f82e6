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
#include <thread>

#include "lapse/host/build_mark.hpp"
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

// Settings meant for the user's own MPI job must not steer ours, except for those that a cluster needs.
bool is_passed_on(std::string_view variable, bool on_cluster) {
  const auto is_prefix = [variable](const char* prefix) { return variable.starts_with(prefix); };
  constexpr std::string_view parameter = "OMPI_MCA_";
  if (variable.starts_with(parameter))
    return on_cluster && concerns_launching(variable.substr(parameter.size()));
  if (is_prefix("SLURM_") || is_prefix("PBS_")) return on_cluster;
  return std::ranges::none_of(std::array{"OMPI_", "PMIX_", "LD_PRELOAD="}, is_prefix);
}

std::vector<std::string> launcher_environment(const std::string& secret) {
  std::vector<std::string> environment;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    if (is_passed_on(*entry, !secret.empty())) environment.emplace_back(*entry);
  }
  if (!secret.empty()) host::set_variable(environment, host::secret_variable, secret);
  // Open MPI would have hwloc survey graphics cards and other devices, in every process.
  host::set_variable(environment, "HWLOC_PLUGINS_PATH", "");
  host::set_variable(environment, "HWLOC_COMPONENTS", "-linuxio,-pci,-x86");
  return environment;
}

using Words = std::vector<std::string>;

void append(Words& line, const Words& more) { line.insert(line.end(), more.begin(), more.end()); }

Words mpirun_line(const char* folder) {
  Words line{LAPSE_MPIRUN, "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "--stdin", "none"};
  for (const auto& [parameter, value] : {std::pair("coll", "basic,libnbc,self"),
                                         {"osc", "sm"},
                                         {"orte_top_session_dir", folder},
                                         {"btl_vader_backing_directory", folder},
                                         {"mpi_yield_when_idle", "0"}}) {
    append(line, {"--mca", parameter, value});
  }
  return line;
}

// mpirun keeps the order of its programs, but not that of a host file's lines.
host::Descriptor make_host_file(const Member& member, std::size_t hosts) {
  host::Descriptor file(memfd_create("hostfile", MFD_CLOEXEC));
  const std::string line = host_file_line(member, hosts);
  if (write(file.number(), line.data(), line.size()) != std::ssize(line))
    throw std::system_error(errno, std::generic_category(), "cannot list the machines (raise ulimit -n)");
  return file;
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

Launcher::Launcher(const std::filesystem::path& program, std::size_t count, const Cluster& cluster,
                   const host::Listener& listener, bool on_terminal)
    : output_(memfd_create("launcher", MFD_CLOEXEC)) {
  Words line{program, listener.address()};
  if (!cluster.members.empty()) {
    const std::vector<std::size_t> shares = cluster.spread(count);
    folder_ = choose_folder(std::ranges::max(shares));
    const Words host{program, listener.address(), folder_, host::build_mark(program)};
    line = mpirun_line(folder_.c_str());
    // A daemon would start many hosts from threads that then end, which they would take for its death.
    append(line, {"--mca", "odls_base_cutoff", std::to_string(count + 1)});
    append(line, cluster.launching);
    for (std::size_t member = 0; member < shares.size(); ++member) {
      if (shares[member] == 0) continue;
      if (!host_files_.empty()) line.emplace_back(":");
      const int file =
          host_files_.emplace_back(make_host_file(cluster.members[member], shares[member])).number();
      append(line,
             {"-n", std::to_string(shares[member]), "--hostfile",
              fmt::format("/proc/{}/fd/{}", getpid(), file), "-x", host::secret_variable, "--wdir", "/"});
      append(line, host);
    }
  } else if (count > 1) {
    folder_ = choose_folder(count);
    line = mpirun_line(folder_.c_str());
    // Naming what one machine needs spares Open MPI the search for networks and for ssh.
    append(line, {"--mca", "plm", "isolated", "--mca", "pml", "ob1", "--mca", "btl", "self,vader"});
    append(line, {"-n", std::to_string(count), program, listener.address(), folder_});
  }
  const host::Descriptor nothing(open("/dev/null", O_RDONLY | O_CLOEXEC));
  const host::Command command{.path = line.front(),
                              .arguments = line,
                              .environment = launcher_environment(listener.secret()),
                              .streams = {nothing.number(), output_.number(), output_.number()},
                              .on_terminal = on_terminal};
  const pid_t self = getpid();
  process_ = folder_.empty() ? host::spawn(command) : fork();
  if (process_ == 0) keep(command, folder_, self);
  if (process_ < 0)
    throw std::system_error(errno, std::generic_category(),
                            "cannot start the simulator processes (raise ulimit -u)");
}

Launcher::~Launcher() {
  // The hosts end when their links close. Then mpirun clears up on the other machines, where we cannot.
  using namespace std::chrono_literals;
  for (auto left = 2000ms; !host_files_.empty() && left > 0ms && !has_ended(); left -= 5ms)
    std::this_thread::sleep_for(5ms);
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
