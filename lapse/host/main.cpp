// lapse-host: one simulator process. lapse-run starts it, through mpirun if there are several.
//
//     lapse-host ADDRESS [FOLDER [BUILD]]
//
// FOLDER is Open MPI's for temporary files, if mpirun starts it. BUILD tells which build it must be, on a
// cluster.
#include <dlfcn.h>
#include <sys/prctl.h>

#include <csignal>
#include <cstdio>
#include <filesystem>
#include <memory>

#include "lapse/host/build_mark.hpp"
#include "lapse/host/descendants.hpp"
#include "lapse/host/service.hpp"

namespace lapse::host {
namespace {

constexpr unsigned seconds_to_part = 5;

// Once all hosts have reached each other, the files are mapped and need no names. Then nothing is left of
// them, whichever processes are killed.
std::unique_ptr<whoa::Transport> join_other_hosts(const std::filesystem::path& folder) {
  const auto path = std::filesystem::read_symlink("/proc/self/exe").replace_filename("libtransport.so");
  // Open MPI's own modules look for its symbols.
  void* module = dlopen(path.c_str(), RTLD_LAZY | RTLD_GLOBAL);
  if (module == nullptr) throw std::runtime_error(dlerror());
  std::unique_ptr<whoa::Transport> transport(
      reinterpret_cast<whoa::Transport* (*)()>(dlsym(module, "lapse_join_hosts"))());
  std::error_code ignored;
  std::filesystem::remove_all(folder, ignored);
  return transport;
}

void prepare_for_cluster(const std::string& build) {
  // If Open MPI's daemon is lost, this machine's links close before mpirun ends the hosts on the others.
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (build_mark("/proc/self/exe") != build)
    throw std::runtime_error("this machine has another build of LAPSE: install the same one on all");
}

void run(const char* address, const char* folder) {
  std::unique_ptr<whoa::Transport> transport;
  try {
    // First, so that lapse-run learns of this process's death from the link and need not rely on mpirun.
    Link link = Link::connect(address);
    transport = folder != nullptr ? join_other_hosts(folder) : std::make_unique<whoa::SoloTransport>();
    const Descendants descendants;
    serve(link, *transport);
  } catch (const LinkClosed&) {  // NOLINT(bugprone-empty-catch): lapse-run has ended the run, and says why
  }
  // MPI_Finalize waits for hosts that may be dead.
  alarm(seconds_to_part);
}

}  // namespace
}  // namespace lapse::host

int main(int argc, char** argv) try {
  if (argc < 2 || argc > 4) throw std::runtime_error("this program is for lapse-run to start");
  if (argc == 4) lapse::host::prepare_for_cluster(argv[3]);
  lapse::host::run(argv[1], argv[2]);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "lapse-host on %s: %s\n", lapse::host::machine_name().c_str(), error.what());
  return 1;
}
