// Reduce-scatter, allgather and allreduce: shares travel round the ring of all ranks.
#include "interface/collectives/algorithms.hpp"

namespace lapse::interface::collectives {
namespace {

// Each share grows by one operand at every rank. The rank ends up with share `call.ahead(shift)`.
void reduce_around(Schedule& schedule, const Call& call, const Partition& partition, Region vector,
                   int shift) {
  schedule.copy(call.input, vector);
  std::size_t longest = 0;
  for (int rank = 0; rank < call.size; ++rank) {
    const std::size_t count = partition.share(vector, rank).count;
    if (count > longest) longest = count;
  }
  const Region spare = schedule.scratch(longest);
  for (int step = 1; step < call.size; ++step) {
    const Region next = partition.share(vector, call.ahead(shift - step - 1));
    const Region incoming = spare.part(0, next.count);
    schedule.exchange(partition.share(vector, call.ahead(shift - step)), call.ahead(1), incoming,
                      call.ahead(-1));
    schedule.reduce(incoming, next);
  }
}

// The rank starts with share `call.ahead(shift)` of the output.
void gather_around(Schedule& schedule, const Call& call, const Partition& partition, int shift) {
  for (int step = 1; step < call.size; ++step) {
    schedule.exchange(partition.share(call.output, call.ahead(shift - step + 1)), call.ahead(1),
                      partition.share(call.output, call.ahead(shift - step)), call.ahead(-1));
  }
}

}  // namespace

void reduce_scatter_ring(Schedule& schedule, const Call& call) {
  if (!call.commutative) return reduce_scatter_nonoverlapping(schedule, call);
  const Region vector = schedule.scratch(call.input.count);
  reduce_around(schedule, call, call.partition, vector, 0);
  schedule.copy(call.partition.share(vector, call.rank), call.output);
}

void allgather_ring(Schedule& schedule, const Call& call) {
  schedule.copy(call.input, call.output.part(call.rank, 1));
  gather_around(schedule, call, {.each = 1}, 0);
}

void allreduce_ring(Schedule& schedule, const Call& call) {
  const Partition partition = Partition::evenly(call.input.count, call.size);
  if (!call.commutative || partition.each == 0) return allreduce_recursive_doubling(schedule, call);
  reduce_around(schedule, call, partition, call.output, 1);
  gather_around(schedule, call, partition, 1);
}

}  // namespace lapse::interface::collectives
