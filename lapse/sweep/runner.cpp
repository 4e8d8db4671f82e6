// Runs lapse-run for one point of a sweep after another.
#include "lapse/sweep/runner.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/wait.h>

#include <chrono>
#include <fstream>

#include "lapse/host/descriptor.hpp"
#include "lapse/host/own_file.hpp"
#include "lapse/host/spawn.hpp"

namespace lapse::sweep {

namespace fs = std::filesystem;

Runner::Runner(unsigned most_seconds, bool shows_output)
    : most_seconds_(most_seconds),
      shows_output_(shows_output),
      input_start_(isatty(STDIN_FILENO) != 0 ? -1 : lseek(STDIN_FILENO, 0, SEEK_CUR)) {
  std::string name = fs::temp_directory_path() / "lapse-sweep-XXXXXX";
  if (mkdtemp(name.data()) == nullptr)
    throw std::system_error(errno, std::generic_category(), "cannot make " + name);
  folder_ = name;
  std::signal(SIGCHLD, SIG_DFL);
  sigemptyset(&awaited_);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGCHLD}) {
    // As under nohup.
    if (struct sigaction action{}; sigaction(signal, nullptr, &action) == 0 && action.sa_handler != SIG_IGN)
      sigaddset(&awaited_, signal);
  }
  sigprocmask(SIG_BLOCK, &awaited_, &earlier_mask_);
}

Runner::~Runner() {
  std::error_code ignored;
  fs::remove_all(folder_, ignored);
  sigprocmask(SIG_SETMASK, &earlier_mask_, nullptr);
}

Runner::Outcome Runner::run(std::vector<std::string> arguments) {
  const fs::path result = folder_ / "result.json";
  fs::remove(result);
  const host::Descriptor nothing(open("/dev/null", O_RDWR | O_CLOEXEC));
  const host::Descriptor errors(
      open((folder_ / "errors").c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600));
  const bool has_input = input_start_ >= 0 && lseek(STDIN_FILENO, input_start_, SEEK_SET) >= 0;
  arguments.insert(arguments.begin(), {"lapse-run", "--json", result});
  host::Command command{.path = host::own_file("lapse-run"),
                        .arguments = std::move(arguments),
                        .environment = host::own_environment(),
                        .streams = {has_input ? -1 : nothing.number(),
                                    shows_output_ ? STDERR_FILENO : nothing.number(), errors.number()},
                        .parting_signal = SIGTERM};

  Outcome outcome;
  outcome.status = wait_for(host::spawn(command), outcome.error);
  const std::string complaint = read_complaint();
  std::ifstream file(result);
  if (file && outcome.status == 0) return {report::Json::parse(file)};
  if (outcome.error.empty())
    outcome.error =
        file || complaint.empty() ? fmt::format("it exited with status {}", outcome.status) : complaint;
  return outcome;
}

int Runner::wait_for(pid_t process, std::string& interruption) {
  using Clock = std::chrono::steady_clock;
  const Clock::time_point deadline = Clock::now() + std::chrono::seconds(most_seconds_);
  int status = 0;
  while (waitpid(process, &status, WNOHANG) == 0) {
    const timespec interval{.tv_nsec = 100'000'000};
    const int signal = sigtimedwait(&awaited_, nullptr, &interval);
    if (signal > 0 && signal != SIGCHLD) {
      signal_ = signal;
      interruption = "interrupted";
    } else if (most_seconds_ != 0 && interruption.empty() && Clock::now() > deadline) {
      interruption = fmt::format("it took longer than {} s to simulate", most_seconds_);
    } else {
      continue;
    }
    kill(process, SIGTERM);
  }
  return host::exit_status(status);
}

// The first thing that lapse-run has said. Its warnings are passed on, each once.
std::string Runner::read_complaint() {
  constexpr std::string_view ours = "lapse: ";
  std::string complaint;
  std::ifstream errors(folder_ / "errors");
  for (std::string line; std::getline(errors, line);) {
    const bool is_warning = line.starts_with("lapse: warning: ");
    if (shows_output_ || (is_warning && warnings_.insert(line).second)) fmt::print(stderr, "{}\n", line);
    if (complaint.empty() && !is_warning && line.starts_with(ours)) complaint = line.substr(ours.size(), 500);
  }
  if (complaint.ends_with(':')) complaint.pop_back();
  return complaint;
}

}  // namespace lapse::sweep
