// Spares the ranks of a process from each working out the same thing about the same groups. That takes time
// for every member, and so would be quadratic in all.
#pragma once

#include <algorithm>
#include <deque>
#include <span>

#include "interface/mpi/group.hpp"

namespace lapse::interface {

// The result of `work`, which must depend only on the groups' members and on `numbers`. Each lambda has a
// memo of its own.
template <class Work>
auto remembered(const Group& one, const Group& other, std::span<const int> numbers, Work work) {
  // One rank may make this many calls before the next has its turn.
  constexpr std::size_t most_entries = 32;
  struct Entry {
    Ref<const Group> one;
    Ref<const Group> other;
    std::vector<int> numbers;
    decltype(work()) result;
  };
  // Never destroyed, since programs call MPI from their own destructors.
  static auto& entries = *new std::deque<Entry>;
  for (const Entry& entry : entries) {
    if (entry.one->has_form_of(one) && entry.other->has_form_of(other) &&
        std::ranges::equal(entry.numbers, numbers))
      return entry.result;
  }
  entries.push_front({one.copy(), other.copy(), {numbers.begin(), numbers.end()}, work()});
  if (entries.size() > most_entries) entries.pop_back();
  return entries.front().result;
}

// The same for a group, whose members `add` gives to a builder.
template <class Add>
Ref<const Group> remembered_group(const Group& one, const Group& other, std::span<const int> numbers,
                                  Add add) {
  const auto build = [&add] {
    Group::Builder members;
    add(members);
    return members.finish();
  };
  return remembered(one, other, numbers, build)->copy();
}

}  // namespace lapse::interface
