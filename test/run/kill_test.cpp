// Kills a random process of a run at a random moment, again and again. No run may hang, or leave anything.
#include <fcntl.h>
#include <sys/wait.h>

#include <chrono>
#include <csignal>
#include <fstream>
#include <random>
#include <set>
#include <sstream>
#include <thread>

#include "lapse/host/descriptor.hpp"
#include "lapse/host/spawn.hpp"
#include "test/run/program.hpp"

namespace lapse::test {
namespace {

using namespace std::chrono_literals;
namespace fs = std::filesystem;

constexpr int rounds = 300;

// All of a run's processes inherit the mark. Those that have died have no environment.
std::vector<pid_t> marked_processes(const std::string& mark) {
  std::vector<pid_t> found;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator("/proc", ignored)) {
    const pid_t process = std::atoi(entry.path().filename().c_str());
    if (process == 0) continue;
    std::ostringstream environment;
    environment << std::ifstream(entry.path() / "environ").rdbuf();
    if (environment.str().find(mark) != std::string::npos) found.push_back(process);
  }
  return found;
}

std::set<fs::path> files_in(const std::vector<fs::path>& folders) {
  std::set<fs::path> files;
  for (const fs::path& folder : folders)
    files.insert(fs::directory_iterator(folder), fs::directory_iterator());
  return files;
}

template <class Condition>
bool comes_true(Condition condition) {
  const auto deadline = std::chrono::steady_clock::now() + 20s;
  for (; !condition(); std::this_thread::sleep_for(2ms)) {
    if (std::chrono::steady_clock::now() > deadline) return false;
  }
  return true;
}

// Says whether it was stopped before it could end by itself.
bool freeze(pid_t process) {
  kill(process, SIGSTOP);
  std::string status;
  const auto is_in = [&](const char* state) {
    return status.find(std::string("State:\t") + state) != std::string::npos;
  };
  REQUIRE(comes_true([&] {
    std::ostringstream text;
    text << std::ifstream(fmt::format("/proc/{}/status", process)).rdbuf();
    status = text.str();
    return status.empty() || is_in("T") || is_in("Z");
  }));
  return is_in("T");
}

}  // namespace

TEST_CASE("whichever process is killed, and whenever, the run ends and leaves nothing") {
  const Scratch scratch;
  build_program(scratch, R"(for (int turn = 0;; turn++) {
      MPI_Allreduce(MPI_IN_PLACE, &argc, 1, MPI_INT, MPI_MAX, WORLD);
      if (turn % 64 == rank) { puts("a line"); usleep(10); }
    })");
  // The script fails with any of its commands, and one of them leaves its process group and session.
  scratch.write("run.sh", "(setsid sleep 1000; kill $$) &\ntimeout 1000 ./program\n");
  const std::string mark = "LAPSE_TEST_MARK=" + scratch.path().string();
  const std::vector<fs::path> folders{"/dev/shm", scratch.path() / "tmp"};
  fs::create_directory(folders.back());
  const host::Descriptor nothing(open("/dev/null", O_RDWR | O_CLOEXEC));
  std::mt19937 dice(Catch::rngSeed());

  for (int round = 0; round < rounds; ++round) {
    const unsigned hosts = dice() % 3 != 0 ? 1 : 2 + dice() % 2;
    std::vector<std::string> line{"lapse-run", "-n", "4", "-j", std::to_string(hosts)};
    const std::vector<std::vector<std::string>> ways{
        {"--pack", "./program"}, {"--isolate", "./program"}, {"sh", "run.sh"}};
    const auto& way = ways[dice() % ways.size()];
    line.insert(line.end(), way.begin(), way.end());
    const auto delay = std::chrono::microseconds(dice() % (hosts == 1 ? 60'000 : 500'000));
    const int signal = dice() % 4 == 0 ? SIGTERM : SIGKILL;
    const auto choice = dice();

    const std::set<fs::path> before = files_in(folders);
    const pid_t run =
        host::spawn({.path = LAPSE_BIN_DIR "/lapse-run",
                     .arguments = line,
                     .environment = {mark, "PATH=/usr/bin:/bin", "TMPDIR=" + folders.back().string()},
                     .directory = scratch.path(),
                     .streams = {nothing.number(), nothing.number(), nothing.number()},
                     .parting_signal = SIGKILL});
    std::this_thread::sleep_for(delay);
    std::vector<pid_t> processes;
    std::string name;
    REQUIRE(comes_true([&] { return !(processes = marked_processes(mark)).empty(); }));
    const pid_t victim = processes[choice % processes.size()];
    std::ifstream(fmt::format("/proc/{}/comm", victim)) >> name;
    CAPTURE(round, line, delay.count(), name, signal);
    // The subshell's own death is none of the script's business, nor of ours.
    const bool harmless = name == "sh" && getsid(victim) != victim;
    // Some processes end by themselves, such as the one that forks isolated ranks.
    const bool is_gone = name.empty() || (way.front() == "--isolate" && !freeze(victim));
    kill(victim, signal);
    kill(victim, SIGCONT);
    if (harmless || is_gone) kill(run, SIGTERM);

    int status = 0;
    REQUIRE(comes_true([&] { return waitpid(run, &status, WNOHANG) == run; }));
    CHECK(status != 0);
    REQUIRE(comes_true([&] { return marked_processes(mark).empty(); }));
    // Other tests' files come and go, so only what is there now must go.
    const std::set<fs::path> after = files_in(folders);
    for (const fs::path& file : after) {
      CAPTURE(file);
      if (!before.contains(file)) REQUIRE(comes_true([&] { return !fs::exists(file); }));
    }
  }
}

}  // namespace lapse::test
