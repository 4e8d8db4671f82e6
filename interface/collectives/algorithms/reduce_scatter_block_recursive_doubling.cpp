// Reduce-scatter of equal shares: groups of doubling size swap all shares but their own.
#include "interface/collectives/algorithms.hpp"
#include "interface/collectives/algorithms/doubling.hpp"

namespace lapse::interface::collectives {

void reduce_scatter_block_recursive_doubling(Schedule& schedule, const Call& call) {
  if (!call.commutative) return reduce_scatter_block_linear(schedule, call);

  const Region sum = schedule.scratch(call.input.count);
  const Region incoming = schedule.scratch(call.input.count);
  const Partition& partition = call.partition;
  schedule.copy(call.input, sum);
  for (int width = 1; width < call.size; width *= 2) {
    const DoublingRound round(call, width);
    if (!round.has_other_group()) continue;
    const auto all_but = [&](Region vector, int first) {
      const Region group = partition.shares(vector, first, round.end_of(first));
      return group.part(group.count, vector.count - group.count);
    };
    const int theirs = round.their_first();
    round.swap(schedule, all_but(sum, round.our_first()), all_but(incoming, theirs));
    schedule.reduce(partition.shares(incoming, 0, theirs), partition.shares(sum, 0, theirs));
    schedule.reduce(partition.shares(incoming, round.end_of(theirs), call.size),
                    partition.shares(sum, round.end_of(theirs), call.size));
  }
  schedule.copy(partition.share(sum, call.rank), call.output);
}

}  // namespace lapse::interface::collectives
