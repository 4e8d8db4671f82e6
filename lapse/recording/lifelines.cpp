// What ranks do over time.
#include "lapse/recording/lifelines.hpp"

namespace lapse::recording {
namespace {

using Kind = Moment::Kind;

constexpr std::size_t most_lanes = 64;
constexpr std::size_t lanes_in_a_block = 16;
constexpr std::size_t moments_in_all = 48'000;

template <class Bins>
void spread(Bins& bins, const Moment& moment) {
  bins.spread(moment.start, moment.end, [&](auto& tally, Time part) { tally[moment.kind] += part; });
}

// For each activity, its share of each bin, in thousandths. Zeros at the end are left out.
template <class Bins>
Json shares(Bins bins, std::size_t ranks, Time end) {
  bins.reach(end);
  Json lists = Json::array();
  for (std::size_t activity = 0; activity < Moment::activities; ++activity) {
    std::vector<int> list;
    list.reserve(bins.bins().size());
    for (const auto& tally : bins.bins()) {
      const double whole = seconds_in_bin(list.size(), bins.width(), end) * static_cast<double>(ranks);
      list.push_back(static_cast<int>(std::lround(1000 * tally.times[activity].seconds() / whole)));
    }
    while (!list.empty() && list.back() == 0) list.pop_back();
    lists.push_back(list);
  }
  return lists;
}

}  // namespace

// Neighbours talk most, so blocks of ranks show more messages than ranks at even distances would.
Lifelines::Lifelines(std::size_t ranks)
    : grouping_(ranks, most_lanes), groups_(grouping_.groups(), Bins(most_bins)) {
  const auto add_lanes = [this](std::size_t first, std::size_t count) {
    for (std::size_t rank = first; rank < first + count; ++rank) lanes_[static_cast<Rank>(rank)];
  };
  if (ranks <= most_lanes) {
    add_lanes(0, ranks);
    return;
  }
  for (const std::size_t first : {std::size_t{0}, ranks / 2, ranks - lanes_in_a_block})
    add_lanes(first, lanes_in_a_block);
}

void Lifelines::add(const Moment& moment) {
  if (moment.is_activity()) spread(groups_[grouping_.of(moment.rank)], moment);
  if (const auto lane = lanes_.find(moment.rank); lane != lanes_.end()) add_to(lane->second, moment);
}

void Lifelines::add_to(Lane& lane, const Moment& moment) {
  if (moment.is_activity()) spread(lane.bins, moment);
  const bool is_shown = moment.is_activity() || moment.kind == Kind::begin || moment.kind == Kind::end ||
                        (moment.kind == Kind::receive && lanes_.contains(moment.peer));
  if (!is_shown) return;
  lane.is_full = lane.moments.size() == moments_in_all / lanes_.size();
  if (!lane.is_full) lane.moments.push_back(moment);
}

Json Lifelines::activity(Time end) const {
  Bins all(most_bins);
  for (const Bins& group : groups_) all += group;
  all.reach(end);
  Json json{{"bin_seconds", all.width().seconds()}};
  for (std::size_t activity = 0; activity < Moment::activities; ++activity) {
    Json& list = json[activity_names[activity]] = Json::array();
    for (const auto& tally : all.bins()) {
      const double ranks = tally.times[activity].seconds() / seconds_in_bin(list.size(), all.width(), end);
      list.push_back(std::round(1000 * ranks) / 1000);
    }
  }
  return json;
}

Json Lifelines::json(const Names& names, Time end) const {
  std::map<Label, std::size_t> numbers;
  Json texts = Json::array();
  const auto number_of = [&](Label label) {
    const auto [entry, is_new] = numbers.try_emplace(label, texts.size());
    if (is_new) texts.push_back(names[label].text);
    return entry->second;
  };

  Json lanes = Json::array();
  for (const auto& [rank, lane] : lanes_) {
    Json spans = Json::array();
    Json messages = Json::array();
    Json regions = Json::array();
    std::vector<std::size_t> open_regions;
    Time reached;
    for (const Moment& moment : lane.moments) {
      reached = moment.end;
      if (moment.is_activity()) {
        spans.push_back((moment.end - moment.start).picoseconds);
        spans.push_back(number_of(moment.label) * Moment::activities + static_cast<std::size_t>(moment.kind));
      } else if (moment.kind == Kind::receive) {
        messages.push_back(
            {index(moment.peer), moment.start.picoseconds, moment.end.picoseconds, moment.amount});
      } else if (moment.kind == Kind::begin) {
        open_regions.push_back(regions.size());
        regions.push_back({number_of(moment.label), moment.amount, moment.end.picoseconds});
      } else {
        regions[open_regions.back()].push_back(moment.end.picoseconds);
        open_regions.pop_back();
      }
    }
    for (const std::size_t region : open_regions) regions[region].push_back(reached.picoseconds);
    lanes.push_back({{"rank", index(rank)},
                     {"spans", spans},
                     {"messages", messages},
                     {"regions", regions},
                     {"shares", lane.is_full ? shares(lane.bins, 1, end) : Json()}});
  }

  Json groups = Json::array();
  for (std::size_t group = 0; group < groups_.size() && grouping_.size > 1; ++group)
    groups.push_back(shares(groups_[group], grouping_.size_of(group), end));
  return {{"group_size", grouping_.size}, {"groups", groups}, {"names", texts}, {"lanes", lanes}};
}

}  // namespace lapse::recording
