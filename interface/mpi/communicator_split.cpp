// Splitting a communicator by color.
#include <algorithm>
#include <numeric>
#include <vector>

#include "interface/api/bodies.hpp"
#include "interface/collectives/services.hpp"
#include "interface/mpi/error.hpp"
#include "interface/mpi/group_delivery.hpp"
#include "interface/mpi/state.hpp"

namespace lapse::interface {
namespace {

// Open MPI gives every rank the choices of all. For ranks that share one machine, that is quadratic memory.
constexpr int most_ranks_that_gather_all = 4096;

struct Choice {
  int color = MPI_UNDEFINED;
  int key = 0;
};

// What rank 0 tells a rank about its new group.
struct Assignment {
  Group::Pattern pattern;  // all there is to say, unless `runs` follow from the rank `parent`
  int runs = 0;
  int parent = 0;
};

void sort_by_choice(std::vector<int>& ranks, std::span<const Choice> choices) {
  std::ranges::sort(ranks, {},
                    [&](int rank) { return std::tuple(choices[rank].color, choices[rank].key, rank); });
}

Ref<const Group> group_at(std::span<const int> ranks, const Group& group) {
  Group::Builder members;
  for (const int rank : ranks) members.add(group.member(rank));
  return members.finish();
}

// `choices` are those of everyone in `comm`, and `side` is one of its groups.
Ref<const Group> with_color(int color, const Group& side, const Communicator& comm,
                            std::span<const Choice> choices) {
  choices = choices.subspan(side.member(0) == comm.everyone().member(0) ? 0 : choices.size() - side.size());
  std::vector<int> ranks;
  for (int rank = 0; rank < side.size() && color != MPI_UNDEFINED; ++rank) {
    if (choices[rank].color == color) ranks.push_back(rank);
  }
  sort_by_choice(ranks, choices);
  return group_at(ranks, side);
}

Ref<Communicator> split_everywhere(Communicator& comm, Choice mine) {
  Ref<const Group> members;
  Ref<const Group> remote;
  {
    std::vector<Choice> choices(comm.everyone().size());
    gather_to_all(comm, bytes_within(mine), std::as_writable_bytes(std::span(choices)));
    members = with_color(mine.color, comm.group(), comm, choices);
    if (comm.is_inter()) remote = with_color(mine.color, comm.peers(), comm, choices);
  }
  if (!remote) return comm.derive(members);
  return comm.derive_inter(members, remote, agree_on_maximum(comm, mpi_state()->next_context));
}

// Fills in everyone's assignment, and returns the groups that have no pattern.
std::vector<Ref<const Group>> assign(const Group& old, std::span<const Choice> choices,
                                     std::span<Assignment> assignments) {
  std::vector<int> order(choices.size());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](int rank) { return choices[rank].color == MPI_UNDEFINED; });
  sort_by_choice(order, choices);
  std::vector<Ref<const Group>> irregular;
  for (auto first = order.begin(); first != order.end();) {
    const auto end = std::find_if(first, order.end(),
                                  [&](int rank) { return choices[rank].color != choices[*first].color; });
    const std::span<const int> ranks(first, end);
    const Ref<const Group> group = group_at(ranks, old);
    const std::optional<Group::Pattern> pattern = group->pattern();
    if (!pattern) irregular.push_back(group);
    for (std::size_t place = 0; place < ranks.size(); ++place) {
      assignments[ranks[place]] = pattern
                                      ? Assignment{*pattern}
                                      : Assignment{.runs = static_cast<int>(group->irregular_runs().size()),
                                                   .parent = parent_in_delivery(ranks, place)};
    }
    first = end;
  }
  return irregular;
}

// Only rank 0 holds anything for every rank.
Ref<const Group> split_at_first(Communicator& comm, Choice mine) {
  const std::size_t known = comm.rank() == 0 ? comm.size() : 0;
  std::vector<Choice> choices(known);
  gather_to_first(comm, bytes_within(mine), std::as_writable_bytes(std::span(choices)));
  std::vector<Assignment> assignments(known);
  const std::vector<Ref<const Group>> irregular = assign(comm.group(), choices, assignments);
  Assignment own;
  scatter_from_first(comm, std::as_bytes(std::span(assignments)), bytes_within(own));

  for (const Ref<const Group>& group : irregular) begin_delivery(comm, *group);
  if (own.runs == 0) return Group::of_pattern(own.pattern);
  Ref<const Group> group = comm.rank() == 0 ? with_color(mine.color, comm.group(), comm, choices)
                                            : await_delivery(comm, own.parent);
  continue_delivery(comm, *group);
  return group;
}

}  // namespace

void mpi::comm_split(Communicator& comm, int color, int key, MPI_Comm& newcomm) {
  if (color < 0 && color != MPI_UNDEFINED) refuse(MPI_ERR_ARG, "the color is negative (", color, ")");
  const bool large = comm.size() > most_ranks_that_gather_all && !comm.is_inter();
  newcomm = give_to_program(large ? comm.derive(split_at_first(comm, {color, key}))
                                  : split_everywhere(comm, {color, key}));
}

void mpi::comm_split_type(Communicator& comm, int split_type, int key, MPI_Info /*info*/, MPI_Comm& newcomm) {
  if (split_type != MPI_COMM_TYPE_SHARED && split_type != MPI_UNDEFINED) {
    refuse(MPI_ERR_ARG, "the split type is ", split_type, ", and only MPI_COMM_TYPE_SHARED is simulated");
  }
  comm_split(comm, split_type == MPI_UNDEFINED ? MPI_UNDEFINED : node_of(world_rank()), key, newcomm);
}

}  // namespace lapse::interface
