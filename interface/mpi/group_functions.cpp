// MPI's functions on groups. Those that take ranks or ranges need no time or room for the other members.
#include <algorithm>
#include <vector>

#include "interface/api/arguments.hpp"
#include "interface/api/bodies.hpp"
#include "interface/mpi/group_memo.hpp"
#include "interface/runtime/rank.hpp"

namespace lapse::interface {
namespace {

// Places in a group.
struct Range {
  int first, stride, count;

  int last() const { return first + (count - 1) * stride; }
  int lowest() const { return std::min(first, last()); }
};
using Ranges = std::vector<Range>;

Ranges ranges_of(const Group& group, std::span<const int> ranks) {
  Ranges ranges;
  ranges.reserve(ranks.size());
  for (const int rank : ranks) ranges.push_back({checked_rank(rank, group.size()), 1, 1});
  return ranges;
}

Ranges ranges_of(const Group& group, std::span<RankRange> triples) {
  Ranges ranges;
  for (const auto& [first, last, stride] : triples) {
    checked_rank(first, group.size());
    if (stride == 0 || last < 0 || (first < last && stride < 0) || (first > last && stride > 0)) {
      refuse(MPI_ERR_RANK, "a stride of ", stride, " does not lead from rank ", first, " to rank ", last);
    }
    const int steps = (last - first) / stride;
    checked_rank(first + steps * stride, group.size());
    ranges.push_back({first, steps == 0 ? 1 : stride, steps + 1});
  }
  return ranges;
}

// The same places as rising ranges, each of which ends before the next begins. None may occur twice.
Ranges in_order(Ranges ranges) {
  for (Range& range : ranges) range = {range.lowest(), std::abs(range.stride), range.count};
  const auto sort_and_find_overlap = [](Ranges& all) {
    std::ranges::sort(all, {}, &Range::first);
    return std::ranges::adjacent_find(all,
                                      [](const Range& a, const Range& b) { return a.last() >= b.first; });
  };
  if (sort_and_find_overlap(ranges) == ranges.end()) return ranges;
  Ranges singles;
  for (const Range& range : ranges) {
    for (int i = 0; i < range.count; ++i) singles.push_back({range.first + i * range.stride, 1, 1});
  }
  const auto twice = sort_and_find_overlap(singles);
  if (twice != singles.end()) refuse(MPI_ERR_RANK, "rank ", twice->first, " is named twice");
  return singles;
}

std::vector<int> numbers_in(const Ranges& ranges) {
  std::vector<int> numbers;
  for (const Range& range : ranges) numbers.insert(numbers.end(), {range.first, range.stride, range.count});
  return numbers;
}

MPI_Group including(const Group& group, const Ranges& ranges) {
  return give_to_program(remembered_group(group, group, numbers_in(ranges), [&](Group::Builder& result) {
    in_order(ranges);
    for (const Range& range : ranges) result.add(group, range.first, range.stride, range.count);
  }));
}

MPI_Group excluding(const Group& group, const Ranges& ranges) {
  return give_to_program(remembered_group(group, group, numbers_in(ranges), [&](Group::Builder& result) {
    int next = 0;
    for (const Range& range : in_order(ranges)) {
      result.add(group, next, 1, range.first - next);
      for (int i = 0; range.stride > 1 && i < range.count - 1; ++i) {
        result.add(group, range.first + i * range.stride + 1, 1, range.stride - 1);
      }
      next = range.last() + 1;
    }
    result.add(group, next, 1, group.size() - next);
  }));
}

// Adds the members of `group` that are in `other`, or those that are not.
void add_filtered(Group::Builder& result, const Group& group, const Group& other, bool inside) {
  for (int place = 0; place < group.size(); ++place) {
    if (other.contains(group.member(place)) == inside) result.add(group.member(place));
  }
}

}  // namespace

void mpi::group_size(const Group& group, int& size) { size = group.size(); }

void mpi::group_rank(const Group& group, int& rank) { rank = group.place_of(world_rank()); }

void mpi::group_compare(const Group& group1, const Group& group2, int& result) {
  result = group1.compare(group2);
}

void mpi::group_translate_ranks(const Group& from, std::span<const int> ranks, const Group& to,
                                std::span<int> translated) {
  std::ranges::transform(ranks, translated.begin(), [&](int rank) {
    return rank == MPI_PROC_NULL ? rank : to.place_of(from.member(checked_rank(rank, from.size())));
  });
}

void mpi::group_incl(const Group& group, std::span<const int> ranks, MPI_Group& newgroup) {
  newgroup = including(group, ranges_of(group, ranks));
}

void mpi::group_excl(const Group& group, std::span<const int> ranks, MPI_Group& newgroup) {
  newgroup = excluding(group, ranges_of(group, ranks));
}

void mpi::group_range_incl(const Group& group, std::span<RankRange> ranges, MPI_Group& newgroup) {
  newgroup = including(group, ranges_of(group, ranges));
}

void mpi::group_range_excl(const Group& group, std::span<RankRange> ranges, MPI_Group& newgroup) {
  newgroup = excluding(group, ranges_of(group, ranges));
}

void mpi::group_union(const Group& group1, const Group& group2, MPI_Group& newgroup) {
  newgroup = give_to_program(remembered_group(group1, group2, {}, [&](Group::Builder& result) {
    result.add(group1, 0, 1, group1.size());
    add_filtered(result, group2, group1, false);
  }));
}

void mpi::group_intersection(const Group& group1, const Group& group2, MPI_Group& newgroup) {
  newgroup = give_to_program(remembered_group(
      group1, group2, {}, [&](Group::Builder& result) { add_filtered(result, group1, group2, true); }));
}

void mpi::group_difference(const Group& group1, const Group& group2, MPI_Group& newgroup) {
  newgroup = give_to_program(remembered_group(
      group1, group2, {}, [&](Group::Builder& result) { add_filtered(result, group1, group2, false); }));
}

void mpi::group_free(MPI_Group& group) { take_from_program(Group::of(group), group, MPI_GROUP_NULL); }

}  // namespace lapse::interface
