// All-to-all within one buffer: in step k, each rank swaps blocks with the two ranks k places away.
#include "interface/collectives/algorithms.hpp"

namespace lapse::interface::collectives {

void alltoall_in_place(Schedule& schedule, const Call& call) {
  if (!call.in_place()) return alltoall_pairwise(schedule, call);

  // A send reads its block at once, so the receive into that block need only start after it.
  for (int distance = 1; distance <= call.size / 2; ++distance) {
    const int left = call.ahead(-distance);
    const int right = call.ahead(distance);
    if (left != right) schedule.start_send(call.output.part(left, 1), left, IfEmpty::skip);
    schedule.start_send(call.output.part(right, 1), right, IfEmpty::skip);
    schedule.start_receive(call.output.part(right, 1), right, IfEmpty::skip);
    if (left != right) schedule.start_receive(call.output.part(left, 1), left, IfEmpty::skip);
    schedule.wait();
  }
}

}  // namespace lapse::interface::collectives
