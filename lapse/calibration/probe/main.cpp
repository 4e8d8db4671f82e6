// The benchmarks of `lapse calibrate`, for real Open MPI.
//
//     lapse-probe node                  with a rank on each core of one node
//     lapse-probe pair EAGER INLINE     the same, for its messages only, with those limits or "none"
//     lapse-probe network               with one rank on each of several nodes
//     lapse-probe ring                  the same, for small messages only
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

void measure_pair(const Team& all, Figures& figures, const std::optional<Limits>& known = {}) {
  MPI_Comm pair = MPI_COMM_NULL;
  MPI_Comm_split(all.comm, all.rank < 2 ? 0 : MPI_UNDEFINED, 0, &pair);
  if (all.rank < 2) measure_messages(Team(pair), false, figures, known);
}

int limit_in(const std::string& word) { return word == "none" ? largest_message : std::stoi(word); }

void measure_node(const Team& all, Figures& figures) {
  const int cores = cores_of(all);
  figures.add("cores", 0, cores);
  if (all.size >= 2 && cores >= 2) measure_pair(all, figures);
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
  } else if (part == "pair" && argc == 4) {
    measure_pair(all, figures, Limits{.eager = limit_in(argv[2]), .inlined = limit_in(argv[3])});
    all.meet_asleep();
  } else {
    measure_node(all, figures);
  }
  if (all.rank == 0) figures.print();
  return MPI_Finalize();
}
