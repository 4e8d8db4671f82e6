// Times what a rank does by itself: computing, polling, copying, packing and reducing.
#include <cstring>

#include "lapse/calibration/probe/bench.hpp"

extern "C" {
#include "lapse/calibration/probe/kernels.h"
}

namespace lapse::probe {
namespace {

// With its caches warm.
double seconds_per_count(int kernel) {
  const auto count = static_cast<double>(run_kernel(kernel));
  return seconds_for(3, [kernel] { run_kernel(kernel); }) / count;
}

}  // namespace

void measure_library(Figures& figures) {
  constexpr int block = 256 << 10;
  constexpr int doubles = block / sizeof(double);
  // Some processors copy twenty times slower between addresses that lie at nearly the same place in their
  // pages, as those of two allocations in a row do.
  constexpr int half_a_page = 2048;
  std::vector<double> memory((2 * largest_message + half_a_page) / sizeof(double), 1.0);
  const double* from = memory.data();
  double* to = &memory[(largest_message + half_a_page) / sizeof(double)];
  MPI_Datatype every_other = MPI_DATATYPE_NULL;
  MPI_Type_vector(doubles, 1, 2, MPI_DOUBLE, &every_other);
  MPI_Type_commit(&every_other);
  MPI_Request never = MPI_REQUEST_NULL;
  MPI_Irecv(nullptr, 0, MPI_BYTE, 0, 1, MPI_COMM_SELF, &never);
  const auto take = [&](const char* name, int bytes, int times, auto work) {
    work();
    figures.add(name, bytes, seconds_for(times, work));
  };
  for (int round = 0; round < 15; ++round) {
    int unused = 0;
    take("clock", 0, 1000, [] { MPI_Wtime(); });
    take("poll", 0, 1000, [&] { MPI_Test(&never, &unused, MPI_STATUS_IGNORE); });
    take("copy", block, 20, [&] { std::memcpy(to, from, block); });
    take("reduce", block, 20, [&] { MPI_Reduce_local(from, to, doubles, MPI_DOUBLE, MPI_SUM); });
    take("pack", block, 5, [&] { MPI_Pack(from, 1, every_other, to, block, &(unused = 0), MPI_COMM_SELF); });
    for (int bytes = 8; bytes <= largest_message; bytes *= 4) {
      take("self", bytes, std::clamp((1 << 20) / bytes, 1, 500), [&] {
        MPI_Sendrecv(from, bytes, MPI_BYTE, 0, 0, to, bytes, MPI_BYTE, 0, 0, MPI_COMM_SELF,
                     MPI_STATUS_IGNORE);
      });
    }
  }
  MPI_Cancel(&never);
  MPI_Wait(&never, MPI_STATUS_IGNORE);
  MPI_Type_free(&every_other);
}

// One rank alone and all together take turns, so that both see the same moods of the machine.
void measure_processor(const Team& node, Figures& figures) {
  const double start = MPI_Wtime();
  for (int round = 0; round < 200 && node.agreed(MPI_Wtime() - start) < 7; ++round) {
    for (int kernel = 0; kernel < kernel_count; ++kernel) {
      const double alone = node.rank == 0 ? seconds_per_count(kernel) : 1;
      node.meet_asleep();
      MPI_Barrier(node.comm);
      const double own = seconds_per_count(kernel);
      figures.add("alone", kernel, alone);
      figures.add("together", kernel, node.sum(own) / node.size);
      figures.add("slowest", kernel, node.most(own));
    }
  }
}

}  // namespace lapse::probe
