// Runs other commands to their end, and keeps what they say.
#include "lapse/calibration/jobs.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include <csignal>

#include "lapse/host/spawn.hpp"
#include "lapse/machine/words.hpp"

namespace lapse::calibration {
namespace {

std::string contents(const host::Descriptor& file) {
  std::string text(static_cast<std::size_t>(std::max<off_t>(lseek(file.number(), 0, SEEK_END), 0)), '\0');
  text.resize(
      static_cast<std::size_t>(std::max<ssize_t>(pread(file.number(), text.data(), text.size(), 0), 0)));
  return text;
}

host::Descriptor open_input() {
  struct stat kind{};
  const bool is_file = fstat(STDIN_FILENO, &kind) == 0 && S_ISREG(kind.st_mode);
  host::Descriptor input(open(is_file ? "/proc/self/fd/0" : "/dev/null", O_RDONLY | O_CLOEXEC));
  if (is_file) lseek(input.number(), lseek(STDIN_FILENO, 0, SEEK_CUR), SEEK_SET);
  return input;
}

struct Job {
  host::Descriptor out;
  host::Descriptor err;
  pid_t process = 0;
};

}  // namespace

int nameless_file() {
  const int file = memfd_create("lapse", MFD_CLOEXEC);
  if (file < 0) throw std::system_error(errno, std::generic_category(), "cannot make a temporary file");
  return file;
}

void Outcome::check(const std::string& what) const {
  if (status == 0) return;
  constexpr std::size_t most_quoted = 2000;
  const std::string_view said =
      machine::trimmed(std::string_view(err).substr(err.size() - std::min(err.size(), most_quoted)));
  throw std::runtime_error(
      fmt::format("{} ended with status {}{}{}", what, status, said.empty() ? "" : ":\n", said));
}

std::vector<Outcome> run_together(const Words& command, std::size_t copies, bool keeps_output) {
  std::signal(SIGCHLD, SIG_DFL);
  host::Command plan{.path = command.front(),
                     .arguments = command,
                     .environment = host::own_environment(),
                     .parting_signal = SIGTERM};
  std::vector<Job> jobs;
  while (jobs.size() < copies) {
    Job& job = jobs.emplace_back(
        Job{host::Descriptor(keeps_output ? nameless_file() : open("/dev/null", O_WRONLY | O_CLOEXEC)),
            host::Descriptor(nameless_file())});
    const host::Descriptor input = open_input();
    plan.streams = {input.number(), job.out.number(), job.err.number()};
    job.process = host::spawn(plan);
  }
  std::vector<Outcome> outcomes;
  for (const Job& job : jobs) {
    int status = 0;
    while (waitpid(job.process, &status, 0) < 0 && errno == EINTR) {
    }
    outcomes.push_back({host::exit_status(status), contents(job.out), contents(job.err)});
  }
  return outcomes;
}

Mpirun::Mpirun(const run::Members& members, const std::string& options)
    : start_{LAPSE_MPIRUN, "--allow-run-as-root"} {
  for (const std::string_view option : machine::split(options, " \t\n")) start_.emplace_back(option);
  if (members.empty()) return;
  host_file_ = host::Descriptor(nameless_file());
  for (const run::Member& member : members)
    dprintf(host_file_.number(), "%s", run::host_file_line(member, member.slots).c_str());
  start_.insert(start_.end(), {"--hostfile", fmt::format("/proc/{}/fd/{}", getpid(), host_file_.number())});
}

Words Mpirun::line(const Words& rest) const {
  Words words = start_;
  words.insert(words.end(), rest.begin(), rest.end());
  return words;
}

}  // namespace lapse::calibration
