#include "interface/mpi/group.hpp"

#include <algorithm>
#include <string_view>
#include <unordered_map>

#include "interface/mpi/error.hpp"
#include "interface/mpi/group_memo.hpp"

LAPSE_PREDEFINED(group, ompi_mpi_group_null, 0)
LAPSE_PREDEFINED(group, ompi_mpi_group_empty, 1)

namespace lapse::interface {
namespace {

using Run = Group::Run;

constinit const Group empty_group({1, 0}, {});
constexpr std::size_t few_runs = 8;
constexpr int few_searches = 32;

int members_in(const std::vector<Run>& runs) {
  return runs.empty() ? 0 : runs.back().place + runs.back().count;
}

int last_of(const Run& run) { return run.first + (run.count - 1) * run.stride; }

int place_in(const Run& run, int member) {
  const int distance = member - run.first;
  const int steps = distance / run.stride;
  return distance % run.stride == 0 && steps >= 0 && steps < run.count ? run.place + steps : MPI_UNDEFINED;
}

// The distance between runs that are rising, evenly spaced copies of the first. Otherwise zero.
int shift_between(const std::vector<Run>& runs) {
  const Run& model = runs.front();
  const int shift = runs[1].first - model.first;
  const auto differ = [&](const Run& a, const Run& b) {
    return b.first - a.first != shift || b.stride != a.stride || b.count != a.count;
  };
  const bool rising = model.stride > 0 && runs[1].first > last_of(model);
  return rising && std::ranges::adjacent_find(runs, differ) == runs.end() ? shift : 0;
}

}  // namespace

struct Group::Irregular {
  // Those of the process. It is never destroyed, since programs call MPI from their own destructors.
  static auto& all() {
    static auto& by_digest = *new std::unordered_map<Digest, std::weak_ptr<Irregular>>;
    return by_digest;
  }

  static std::shared_ptr<Irregular> share(std::vector<Run> runs) {
    const Digest digest{std::hash<std::string_view>()(
        {reinterpret_cast<const char*>(runs.data()), runs.size() * sizeof(Run)})};
    std::weak_ptr<Irregular>& entry = all()[digest];
    if (auto known = entry.lock(); known && known->runs == runs) return known;
    auto made = std::make_shared<Irregular>(std::move(runs), digest);
    entry = made;
    return made;
  }

  ~Irregular() {
    if (const auto entry = all().find(digest); entry != all().end() && entry->second.expired())
      all().erase(entry);
  }

  std::vector<Run> runs;
  Digest digest;
  std::unordered_map<Rank, int> places;  // filled once many runs have been searched often
  int searches = 0;
};

void Group::Builder::add(int first, int stride, int count) {
  if (count == 0) return;
  if (!runs_.empty()) {
    Run& last = runs_.back();
    const int step = first - last_of(last);
    if ((last.count == 1 || step == last.stride) && (count == 1 || step == stride)) {
      last.stride = step;
      last.count += count;
      return;
    }
  }
  runs_.push_back({members_in(runs_), first, stride, count});
}

void Group::Builder::add(const Group& group, int first, int stride, int count) {
  if (count > 1 && group.size_ == group.run_.count) {
    add(static_cast<int>(group.member(first)), stride * group.run_.stride, count);
  } else {
    for (int i = 0; i < count; ++i) add(group.member(first + i * stride));
  }
}

void Group::Builder::add(const Group& group) {
  for (const Run& run : group.runs()) add(run.first, run.stride, run.count);
}

Ref<const Group> Group::Builder::finish() { return of_runs(std::move(runs_)); }

Ref<const Group> Group::of_runs(std::vector<Run> runs) {
  if (runs.empty()) return &empty_group;
  const int shift = runs.size() == 1 ? 0 : shift_between(runs);
  if (runs.size() == 1 || shift != 0) return of_pattern({runs.front(), shift, members_in(runs)});
  return of_irregular(Irregular::share(std::move(runs)));
}

Ref<const Group> Group::of_irregular(std::shared_ptr<Irregular> irregular) {
  const Ref<Group> group = make<Group>(Pattern{irregular->runs.front(), 0, members_in(irregular->runs)});
  group->irregular_ = std::move(irregular);
  return group;
}

Group::Digest Group::digest() const { return irregular_->digest; }

std::span<const Run> Group::irregular_runs() const { return irregular_->runs; }

Ref<const Group> Group::of_digest(Digest digest) { return of_irregular(Irregular::all().at(digest).lock()); }

Ref<const Group> Group::copy() const {
  return irregular_ ? of_irregular(irregular_) : of_pattern({run_, shift_, size_});
}

bool Group::has_form_of(const Group& other) const {
  return run_ == other.run_ && shift_ == other.shift_ && size_ == other.size_ &&
         irregular_ == other.irregular_;
}

Ref<const Group> Group::of_pattern(const Pattern& pattern) {
  return pattern.size == 0 ? Ref<const Group>(&empty_group) : make<const Group>(pattern);
}

std::vector<Run> Group::runs() const {
  if (irregular_) return irregular_->runs;
  std::vector<Run> all;
  for (Run run = run_; run.place < size_; run.place += run.count, run.first += shift_) all.push_back(run);
  return all;
}

std::optional<Group::Pattern> Group::pattern() const {
  return irregular_ ? std::nullopt : std::optional(Pattern{run_, shift_, size_});
}

const Group& Group::of(MPI_Group handle) {
  if (!handle || handle == MPI_GROUP_NULL) refuse(MPI_ERR_GROUP, "the group is null");
  return handle->predefined() ? empty_group : *static_cast<Group*>(handle);
}

MPI_Group Group::handle() const { return predefined() ? MPI_GROUP_EMPTY : const_cast<Group*>(this); }

Rank Group::later_member(int place) const {
  if (!irregular_) return Rank{run_.first + place / run_.count * shift_ + place % run_.count * run_.stride};
  const Run& run = *std::prev(std::ranges::upper_bound(irregular_->runs, place, {}, &Run::place));
  return Rank{run.first + (place - run.place) * run.stride};
}

Ref<const Group> Group::first(int count) const {
  if (count == size_) return this;
  return remembered_group(*this, *this, {&count, 1},
                          [&](Builder& members) { members.add(*this, 0, 1, count); });
}

int Group::place_of(Rank rank) const {
  const int wanted = static_cast<int>(rank);
  if (!irregular_) {
    const int copy = shift_ == 0 ? 0 : (wanted - run_.first) / shift_;
    if (copy < 0 || copy * run_.count >= size_) return MPI_UNDEFINED;
    return place_in({copy * run_.count, run_.first + copy * shift_, run_.stride, run_.count}, wanted);
  }
  auto& [runs, digest, places, searches] = *irregular_;
  if (runs.size() <= few_runs || (places.empty() && ++searches <= few_searches)) {
    for (const Run& run : runs) {
      if (const int place = place_in(run, wanted); place != MPI_UNDEFINED) return place;
    }
    return MPI_UNDEFINED;
  }
  for (int place = static_cast<int>(places.size()); place < size_; ++place) places[member(place)] = place;
  const auto found = places.find(rank);
  return found == places.end() ? MPI_UNDEFINED : found->second;
}

int Group::compare(const Group& other) const {
  if (has_form_of(other)) return MPI_IDENT;
  if (size_ != other.size_) return MPI_UNEQUAL;
  return remembered(*this, other, {}, [&]() -> int {
    int result = MPI_IDENT;
    for (int place = 0; place < size_; ++place) {
      if (member(place) == other.member(place)) continue;
      if (!other.contains(member(place))) return MPI_UNEQUAL;
      result = MPI_SIMILAR;
    }
    return result;
  });
}

}  // namespace lapse::interface
