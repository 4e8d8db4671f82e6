// lapse-host: one simulator process. lapse-run starts it, through mpirun if there are several.
//
//     lapse-host ADDRESS solo|mpi
#include <cstdio>
#include <memory>

#include "lapse/host/doorbells.hpp"
#include "lapse/host/link.hpp"
#include "lapse/host/supervisor.hpp"
#include "lapse/machine/machine.hpp"
#include "whoa/mpi_transport.hpp"

namespace lapse::host {
namespace {

void serve(Link& link, whoa::Transport& transport) {
  const std::size_t here = index(transport.here());
  try {
    link.adopt_standard_streams();
    const Job job = std::get<Job>(link.receive().content);
    Doorbells doorbells(transport);
    Supervisor supervisor(job, machine::parse_resolved(job.machine), doorbells, [&link] {
      if (link.stirs()) throw LinkClosed();
    });
    link.send({here, SegmentPaths{supervisor.segment_path()}});
    doorbells.connect(std::get<SegmentPaths>(link.receive().content));
    link.send({here, supervisor.simulate()});
    // Other hosts may still be waiting for the last of what this one has sent.
    while (!link.stirs(1)) transport.receive();
    link.receive();
    link.send({here, supervisor.release()});
  } catch (const LinkClosed&) {
    throw;
  } catch (const RunFailure& failure) {
    link.send({here, failure});
  } catch (const std::exception& error) {
    link.send({here, RunFailure(1, error.what())});
  }
}

}  // namespace
}  // namespace lapse::host

int main(int argc, char** argv) try {
  using namespace lapse;
  if (argc != 3) throw std::runtime_error("this program is for lapse-run to start");
  host::Link link = host::Link::connect(argv[1]);
  std::unique_ptr<whoa::Transport> transport;
  if (std::string_view(argv[2]) == "mpi") {
    transport = std::make_unique<whoa::MpiTransport>();
  } else {
    transport = std::make_unique<whoa::SoloTransport>();
  }
  host::serve(link, *transport);
  return 0;
} catch (const lapse::host::LinkClosed&) {
  return 0;  // lapse-run has ended the run, and says why
} catch (const std::exception& error) {
  std::fprintf(stderr, "lapse-host: %s\n", error.what());
  return 1;
}
