// lapse-probe node|network|ring: the benchmarks of `lapse calibrate`, for real Open MPI. The first wants a
// rank on each core of one node, and the others one rank on each of several nodes.
#include <sched.h>

#include <string_view>

#include "lapse/calibration/probe/bench.hpp"

namespace lapse::probe {
namespace {

int cores_of(const Team& node) {
  cpu_set_t cores;
  CPU_ZERO(&cores);
  sched_getaffinity(0, sizeof cores, &cores);
  MPI_Allreduce(MPI_IN_PLACE, &cores, sizeof cores, MPI_BYTE, MPI_BOR, node.comm);
  return CPU_COUNT(&cores);
}

void measure_node(const Team& all, Figures& figures) {
  const int cores = cores_of(all);
  figures.add("cores", 0, cores);
  MPI_Comm pair = MPI_COMM_NULL;
  MPI_Comm_split(all.comm, all.rank < 2 ? 0 : MPI_UNDEFINED, 0, &pair);
  if (all.rank < 2 && all.size >= 2 && cores >= 2) measure_messages(Team(pair), false, figures);
  if (all.rank == 0) measure_library(figures);
  all.meet_asleep();
  measure_processor(all, figures);
}

}  // namespace
}  // namespace lapse::probe

int main(int argc, char** argv) {
  using namespace lapse::probe;
  MPI_Init(&argc, &argv);
  const Team all(MPI_COMM_WORLD);
  Figures figures;
  figures.add("ranks", 0, all.size);
  const std::string_view part = argc > 1 && all.size > 1 ? argv[1] : "node";
  if (part == "network") {
    measure_messages(all, true, figures);
  } else if (part == "ring") {
    measure_small_messages(all, figures);
  } else {
    measure_node(all, figures);
  }
  if (all.rank == 0) figures.print();
  return MPI_Finalize();
}
