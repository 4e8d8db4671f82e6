// Adds moments up: by rank, by call site, by region and by counter.
#include "lapse/recording/profile.hpp"

#include <cmath>

namespace lapse::recording {
namespace {

using Kind = Moment::Kind;
using appsim::TimeSum;

constexpr std::size_t most_groups = 128;
constexpr std::size_t most_counter_series = 32;

// The labels by falling weight. Names break ties, since labels differ from run to run.
template <class Item, class Weigh>
std::vector<Label> in_order(const std::map<Label, Item>& items, const Names& names, Weigh weigh) {
  std::vector<Label> labels;
  labels.reserve(items.size());
  for (const auto& [label, item] : items) labels.push_back(label);
  std::ranges::sort(labels, {}, [&](Label label) {
    return std::tuple(-weigh(items.at(label)), names[label].text, names[label].function);
  });
  return labels;
}

__int128_t in_mpi(const Tally<TimeSum>& tally) {
  return tally[Kind::overhead].picoseconds + tally[Kind::waiting].picoseconds +
         tally[Kind::polling].picoseconds;
}

Json held_by(const std::pair<Time, Rank>& most) {
  return {{"rank", index(most.second)}, {"seconds", most.first.seconds()}};
}

}  // namespace

void Profile::add(const Moment& moment) {
  RankProfile& rank = ranks_[index(moment.rank)];
  const Time duration = moment.end - moment.start;
  if (moment.is_activity()) {
    rank.tally[moment.kind] += duration;
    sites_[moment.label].tally[moment.kind] += duration;
    Share& own = share(moment, Subject::site);
    (moment.kind == Kind::computing ? own.computation : own.time) += duration;
    return;
  }
  switch (moment.kind) {
    case Kind::late_sender:
    case Kind::late_receiver:
    case Kind::file_system:
      sites_[moment.label].causes.at(static_cast<std::size_t>(moment.kind) - Moment::activities) += duration;
      return;
    case Kind::send:
      ++sites_[moment.label].messages;
      sites_[moment.label].bytes += moment.amount;
      return;
    case Kind::begin:
      return rank.visits.push_back({moment.label, rank.tally});
    case Kind::end:
      return leave_region(moment);
    case Kind::count:
      if (!std::isfinite(moment.value())) return;
      // The sum makes zeros alike.
      counters_[moment.label].series.at(moment.end) += {moment.value() + 0.0, moment.value() + 0.0};
      ++counters_[moment.label].values;
      share(moment, Subject::counter).sum += moment.value();
      return;
    default:
      return;
  }
}

Profile::Share& Profile::share(const Moment& moment, Subject subject) {
  std::vector<Share>& shares = ranks_[index(moment.rank)].shares;
  const std::uint32_t key = key_of(subject, moment.label);
  const auto place = std::ranges::lower_bound(shares, key, {}, &Share::key);
  return place != shares.end() && place->key == key ? *place : *shares.insert(place, {key});
}

void Profile::leave_region(const Moment& moment) {
  RankProfile& rank = ranks_[index(moment.rank)];
  const Tally<Time> before = rank.visits.back().before;
  rank.visits.pop_back();
  Region& region = regions_[moment.label];
  ++region.visits;
  // Time in a region that lies inside itself counts once.
  if (std::ranges::find(rank.visits, moment.label, &Visit::region) != rank.visits.end()) return;
  for (std::size_t activity = 0; activity < Moment::activities; ++activity)
    region.tally.times[activity] += rank.tally.times[activity] - before.times[activity];
  share(moment, Subject::region).time += moment.end - moment.start;
}

std::map<Label, Profile::Extreme> Profile::extremes(Subject subject) const {
  std::map<Label, Extreme> all;
  for (std::size_t number = 0; number < ranks_.size(); ++number) {
    for (const Share& share : ranks_[number].shares) {
      if (share.key != key_of(subject, share.key / 3)) continue;
      Extreme& extreme = all[share.key / 3];
      const auto rank = static_cast<Rank>(number);
      if (share.time > extreme.time.first) extreme.time = {share.time, rank};
      if (share.computation > extreme.computation.first) extreme.computation = {share.computation, rank};
      extreme.sum += share.sum;
    }
  }
  return all;
}

Json Profile::means(const Tally<TimeSum>& tally) const {
  Json seconds;
  for (std::size_t activity = 0; activity < Moment::activities; ++activity)
    seconds[activity_names[activity]] = mean_seconds(tally.times[activity], ranks_.size());
  return seconds;
}

Json Profile::by_rank() const {
  const Grouping grouping(ranks_.size(), most_groups);
  std::vector<Tally<TimeSum>> groups(grouping.groups());
  Tally<TimeSum> all;
  std::vector<double> most_computing(groups.size());
  std::vector<Time> computing;
  computing.reserve(ranks_.size());
  for (const RankProfile& rank : ranks_) {
    const std::size_t group = computing.size() / grouping.size;
    groups[group] += rank.tally;
    all += rank.tally;
    computing.push_back(rank.tally[Kind::computing]);
    most_computing[group] = std::max(most_computing[group], computing.back().seconds());
  }
  Json json{{"group_size", grouping.size}, {"seconds", means(all)}};
  for (std::size_t activity = 0; activity < Moment::activities; ++activity) {
    for (std::size_t group = 0; group < groups.size(); ++group)
      json[activity_names[activity]].push_back(
          mean_seconds(groups[group].times[activity], grouping.size_of(group)));
  }
  json["most_computing"] = most_computing;

  const auto busiest = std::ranges::max_element(computing);
  const Time most = *busiest;
  json["busiest"] = held_by({most, static_cast<Rank>(busiest - computing.begin())});
  std::ranges::sort(computing);
  const Time median = computing[(computing.size() - 1) / 2];
  json["median_computing_seconds"] = median.seconds();
  const Time halfway = median + Time{(most - median).picoseconds / 2};
  json["slow_ranks"] = computing.end() - std::ranges::upper_bound(computing, halfway);
  return json;
}

std::vector<Label> Profile::sites_in_order(const Names& names) const {
  return in_order(sites_, names, [](const Site& site) { return in_mpi(site.tally); });
}

Json Profile::sites(const Names& names) const {
  std::map<Label, Extreme> most = extremes(Subject::site);
  Json list = Json::array();
  for (const Label label : sites_in_order(names)) {
    const Site& site = sites_.at(label);
    list.push_back({{"name", names[label].text},
                    {"function", names[label].function},
                    {"seconds", means(site.tally)},
                    {"late_sender_seconds", mean_seconds(site.causes[0], ranks_.size())},
                    {"late_receiver_seconds", mean_seconds(site.causes[1], ranks_.size())},
                    {"file_system_seconds", mean_seconds(site.causes[2], ranks_.size())},
                    {"most_in_call", held_by(most[label].time)},
                    {"most_computing", held_by(most[label].computation)},
                    {"messages", site.messages},
                    {"bytes", site.bytes}});
  }
  return list;
}

Json Profile::regions(const Names& names) const {
  std::map<Label, Extreme> most = extremes(Subject::region);
  Json list = Json::array();
  const auto weigh = [](const Region& region) {
    return in_mpi(region.tally) + region.tally[Kind::computing].picoseconds;
  };
  for (const Label label : in_order(regions_, names, weigh)) {
    list.push_back({{"name", names[label].text},
                    {"visits", regions_.at(label).visits},
                    {"seconds", means(regions_.at(label).tally)},
                    {"most", held_by(most[label].time)}});
  }
  return list;
}

Json Profile::counters(const Names& names, Time end) const {
  std::map<Label, Extreme> sums = extremes(Subject::counter);
  Json list = Json::array();
  const auto weigh = [](const Counter& counter) { return static_cast<std::int64_t>(counter.values); };
  for (const Label label : in_order(counters_, names, weigh)) {
    Counter counter = counters_.at(label);
    counter.series.reach(end);
    Range all;
    Json ranges = Json::array();
    for (const Range& range : counter.series.bins()) {
      all += range;
      ranges.push_back(range.least <= range.most ? Json{range.least, range.most} : Json());
    }
    list.push_back({{"name", names[label].text},
                    {"values", counter.values},
                    {"least", all.least},
                    {"mean", sums[label].sum / static_cast<double>(counter.values)},
                    {"most", all.most},
                    {"bin_seconds", counter.series.width().seconds()},
                    {"ranges", list.size() < most_counter_series ? ranges : Json::array()}});
  }
  return list;
}

}  // namespace lapse::recording
