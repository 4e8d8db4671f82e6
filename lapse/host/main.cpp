// lapse-host: one simulator process. lapse-run starts it, through mpirun if there are several.
//
//     lapse-host ADDRESS [FOLDER]     with Open MPI's folder of temporary files, if mpirun starts it
#include <dlfcn.h>

#include <cstdio>
#include <filesystem>
#include <memory>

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
  std::unique_ptr<whoa::Transport> transport(reinterpret_cast<whoa::Transport* (*)()>(dlsym(module, "lapse_join_hosts"))());
  std::error_code ignored;
  if (transport->here() == whoa::Host{0}) std::filesystem::remove_all(folder, ignored);
  return transport;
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
  if (argc != 2 && argc != 3) throw std::runtime_error("this program is for lapse-run to start");
  lapse::host::run(argv[1], argv[2]);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "lapse-host: %s\n", error.what());
  return 1;
}
