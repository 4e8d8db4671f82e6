// lapse-run: runs an MPI program, and predicts its time on another machine.
#include <fcntl.h>

#include <chrono>
#include <cstdio>

#include "lapse/run/hosts.hpp"
#include "lapse/run/output_file.hpp"
#include "lapse/run/plan.hpp"

namespace lapse::run {
namespace {

// The hosts inherit all three, and a closed one would be taken by the next file opened.
void open_standard_streams() {
  for (int stream = 0; stream < 3; ++stream) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDWR);
  }
}

int run(const Options& options) {
  const auto start = std::chrono::steady_clock::now();
  Result result = plan(options);
  std::optional<OutputFile> json_file;
  if (!options.json.empty()) json_file.emplace(options.json);
  if (!result.packing.warning.empty())
    std::fprintf(stderr, "lapse: warning: %s\n", result.packing.warning.c_str());

  {
    Hosts hosts(private_folder() / "lapse-host", result.hosts);
    result.standstill = merge(hosts.simulate(result.job));
    check_all_finished(result.standstill);
    result.ending = merge(hosts.release());
  }
  result.wall_seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();

  std::fputs(summary(result).c_str(), stderr);
  if (!result.ending.reason.empty()) std::fprintf(stderr, "lapse: %s\n", result.ending.reason.c_str());
  if (json_file) json_file->write(json(result));
  return result.ending.status;
}

int complain(const std::exception& error, int status) {
  std::fprintf(stderr, "lapse: %s\n", error.what());
  return status;
}

}  // namespace
}  // namespace lapse::run

int main(int argc, char** argv) try {
  lapse::run::open_standard_streams();
  const auto options = lapse::run::parse_options(argc, argv);
  return options ? lapse::run::run(*options) : 0;
} catch (const lapse::host::RunFailure& failure) {
  return lapse::run::complain(failure, failure.status());
} catch (const lapse::machine::MachineError& error) {
  return lapse::run::complain(error, 2);
} catch (const std::exception& error) {
  return lapse::run::complain(error, 1);
}
