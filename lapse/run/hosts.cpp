// Starts the simulator processes, and sees them through a job.
#include "lapse/run/hosts.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/signalfd.h>
#include <sys/wait.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <cstring>
#include <thread>

#include "lapse/host/spawn.hpp"

namespace lapse::run {
namespace {

using namespace std::chrono_literals;

host::Descriptor catch_signals() {
  std::signal(SIGCHLD, SIG_DFL);
  sigset_t caught;
  sigemptyset(&caught);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGCHLD}) {
    // As under nohup.
    struct sigaction action{};
    sigaction(signal, nullptr, &action);
    if (action.sa_handler != SIG_IGN) sigaddset(&caught, signal);
  }
  sigprocmask(SIG_BLOCK, &caught, nullptr);
  return host::Descriptor(signalfd(-1, &caught, SFD_CLOEXEC));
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

std::vector<std::string> mpirun_line(std::size_t count) {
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
                                         {"mpi_yield_when_idle", "0"}}) {
    line.insert(line.end(), {"--mca", parameter, value});
  }
  return line;
}

// True once the child has been reaped.
bool reap_within(pid_t child, std::chrono::milliseconds patience) {
  const auto deadline = std::chrono::steady_clock::now() + patience;
  while (waitpid(child, nullptr, WNOHANG) == 0) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(500us);
  }
  return true;
}

}  // namespace

Hosts::Hosts(const std::filesystem::path& program, std::size_t count)
    : count_(count),
      listener_(std::in_place),
      signals_(catch_signals()),
      launcher_output_(memfd_create("mpirun", MFD_CLOEXEC)) {
  std::vector<std::string> line = count == 1 ? std::vector<std::string>() : mpirun_line(count);
  line.insert(line.end(), {program, listener_->address(), count == 1 ? "solo" : "mpi"});
  const host::Descriptor nothing(open("/dev/null", O_RDONLY | O_CLOEXEC));
  launcher_ = host::spawn({.path = line.front(),
                           .arguments = line,
                           .environment = launcher_environment(),
                           .input = nothing.number(),
                           .output = launcher_output_.number()});
}

// A host that loses its link ends its application processes and itself.
Hosts::~Hosts() {
  listener_.reset();
  links_.clear();
  for (const int signal : {SIGTERM, SIGKILL}) {
    if (reap_within(launcher_, 5s)) return;
    kill(-launcher_, signal);
  }
  waitpid(launcher_, nullptr, 0);
}

std::vector<host::Standstill> Hosts::simulate(const host::Job& job) try {
  while (links_.size() < count_) {
    await({listener_->descriptor()});
    if (auto link = listener_->accept()) links_.push_back(std::move(*link));
  }
  for (host::Link& link : links_) {
    link.send_standard_streams();
    link.send({.content = job});
  }
  host::SegmentPaths paths;
  for (const host::SegmentPaths& one : gather<host::SegmentPaths>()) paths.push_back(one.at(0));
  for (host::Link& link : links_) link.send({.content = paths});
  return gather<host::Standstill>();
} catch (const host::LinkClosed&) {
  fail_for_lost_host();
}

std::vector<host::Ending> Hosts::release() try {
  for (host::Link& link : links_) link.send({.content = host::Release()});
  return gather<host::Ending>();
} catch (const host::LinkClosed&) {
  fail_for_lost_host();
}

template <class Answer>
std::vector<Answer> Hosts::gather() {
  std::vector<Answer> answers(count_);
  std::vector<int> silent;
  silent.reserve(count_);
  for (const host::Link& link : links_) silent.push_back(link.descriptor());
  for (std::size_t heard = 0; heard < count_; ++heard) {
    const std::size_t place = await(silent);
    silent[place] = -1;
    host::Link::Message message = links_[place].receive();
    if (const auto* failure = std::get_if<host::RunFailure>(&message.content)) throw *failure;
    answers.at(message.host) = std::get<Answer>(std::move(message.content));
  }
  return answers;
}

std::size_t Hosts::await(const std::vector<int>& descriptors) {
  std::vector<pollfd> watched;
  watched.reserve(descriptors.size() + 1);
  for (const int descriptor : descriptors) watched.push_back({.fd = descriptor, .events = POLLIN});
  watched.push_back({.fd = signals_.number(), .events = POLLIN});
  for (;;) {
    if (poll(watched.data(), watched.size(), -1) <= 0) continue;
    const auto place = static_cast<std::size_t>(
        std::ranges::find_if(watched, [](const pollfd& one) { return one.revents != 0; }) - watched.begin());
    if (place < descriptors.size()) return place;

    signalfd_siginfo caught{};
    if (read(signals_.number(), &caught, sizeof caught) != sizeof caught) continue;
    const int signal = static_cast<int>(caught.ssi_signo);
    if (signal != SIGCHLD)
      throw host::RunFailure(128 + signal,
                             fmt::format("stopped by signal {} ({})", signal, strsignal(signal)));
    if (static_cast<pid_t>(caught.ssi_pid) == launcher_ && caught.ssi_code != CLD_STOPPED &&
        caught.ssi_code != CLD_CONTINUED) {
      throw host::LinkClosed();
    }
  }
}

void Hosts::fail_for_lost_host() {
  std::string said(4096, '\0');
  said.resize(static_cast<std::size_t>(
      std::max<ssize_t>(pread(launcher_output_.number(), said.data(), said.size(), 0), 0)));
  said.erase(said.find_last_not_of('\n') + 1);
  const char* what =
      links_.size() < count_ ? "the simulator processes did not start" : "a simulator process has died";
  throw host::RunFailure(1, said.empty() ? what : fmt::format("{}:\n{}", what, said));
}

}  // namespace lapse::run
