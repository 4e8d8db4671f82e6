// All-to-all: in step k, each rank sends to the rank k places ahead.
#include "interface/collectives/algorithms.hpp"

namespace lapse::interface::collectives {

void alltoall_pairwise(Schedule& schedule, const Call& call) {
  if (call.in_place()) return alltoall_in_place(schedule, call);

  for (int distance = 1; distance < call.size; ++distance) {
    const int to = call.ahead(distance);
    const int from = call.ahead(-distance);
    schedule.exchange(call.input.part(to, 1), to, call.output.part(from, 1), from);
  }
  schedule.copy(call.input.part(call.rank, 1), call.output.part(call.rank, 1));
}

}  // namespace lapse::interface::collectives
