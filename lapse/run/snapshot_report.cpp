// Tells what the ranks are doing.
#include "lapse/run/snapshot_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <span>
#include <unordered_map>
#include <utility>

#include "lapse/source/lines.hpp"
#include "lapse/text/quantities.hpp"

namespace lapse::run {
namespace {

using host::Snapshot;
using Activity = Snapshot::Activity;

constexpr std::size_t most_groups = 9;
constexpr std::size_t most_lines = 18;
constexpr std::size_t most_links = 5;

class Describer {
 public:
  explicit Describer(const std::vector<Snapshot>& hosts) : hosts_(hosts) {}

  std::string call(Snapshot::Call named) {
    const auto& places = hosts_.at(named.host).places;
    const auto site = static_cast<std::size_t>(named.site);
    return lines_.describe_call(site < places.size() ? places[site] : source::Place{});
  }

  std::string activity(std::uint32_t host, const Snapshot::Group& group) {
    switch (group.activity) {
      case Activity::starting:
        return "not yet in MPI_Init";
      case Activity::computing:
        return "computing after " + call({host, group.site});
      case Activity::inside:
        return "in " + call({host, group.site});
      case Activity::waiting:
        return "waiting in " + call({host, group.site});
      case Activity::finished:
        return "in MPI_Finalize";
      default:
        return "no longer running";
    }
  }

  std::string example(const Snapshot::Example& one) {
    const bool has_sender = one.sender.site != shared::Site::unknown;
    return fmt::format("rank {} {}{}", index(one.rank), one.text,
                       has_sender ? ", sent by " + call(one.sender) : "");
  }

 private:
  const std::vector<Snapshot>& hosts_;
  source::Lines lines_;
};

void merge_into(Snapshot::Group& all, const Snapshot::Group& more) {
  all.count += more.count;
  all.earliest = std::min(all.earliest, more.earliest);
  all.latest = std::max(all.latest, more.latest);
  all.examples.insert(all.examples.end(), more.examples.begin(), more.examples.end());
  std::ranges::sort(all.examples, {}, &Snapshot::Example::rank);

  std::vector<Snapshot::Range> ranges = std::exchange(all.ranks, {});
  ranges.insert(ranges.end(), more.ranks.begin(), more.ranks.end());
  std::ranges::sort(ranges, {}, &Snapshot::Range::first);
  for (const Snapshot::Range& range : ranges) {
    if (!all.ranks.empty() && all.ranks.back().last + 1 == range.first) {
      all.ranks.back().last = range.last;
    } else if (all.ranks.size() < Snapshot::most_ranges) {
      all.ranks.push_back(range);
    }
  }
}

std::string name_ranks(const Snapshot::Group& group) {
  if (group.count == 1) return fmt::format("rank {}", group.ranks.front().first);
  std::vector<std::string> parts;
  std::uint64_t named = 0;
  for (const auto& [first, last] : group.ranks) {
    parts.push_back(first == last ? fmt::format("{}", first) : fmt::format("{}-{}", first, last));
    named += last - first + 1;
  }
  if (named < group.count) parts.emplace_back("...");
  return fmt::format("{} ({})", text::counted(group.count, "rank"), fmt::join(parts, ", "));
}

std::string name_times(const Snapshot::Group& group) {
  if (group.activity == Activity::starting) return "";
  const std::string earliest = text::duration(group.earliest.seconds());
  const std::string latest = text::duration(group.latest.seconds());
  return earliest == latest ? ", since " + earliest : fmt::format(", since {} to {}", earliest, latest);
}

// From the first rank that waits, each link leads to the rank that it waits for.
struct Chain {
  std::vector<Snapshot::Wait> links;
  bool closed = false;  // if so, it holds only the circle in which it ended
};

Chain follow_waits(const std::vector<Snapshot>& hosts) {
  std::vector<Snapshot::Wait> waits;
  for (const Snapshot& host : hosts) waits.insert(waits.end(), host.waits.begin(), host.waits.end());
  std::ranges::sort(waits, {}, &Snapshot::Wait::rank);
  Chain chain;
  std::unordered_map<shared::Rank, std::ptrdiff_t> places;
  for (auto wait = waits.begin(); wait != waits.end();) {
    const auto [place, is_new] = places.try_emplace(wait->rank, std::ssize(chain.links));
    if (!is_new) return {{chain.links.begin() + place->second, chain.links.end()}, true};
    const shared::Rank peer = chain.links.emplace_back(*wait).peer;
    wait = std::ranges::lower_bound(waits, peer, {}, &Snapshot::Wait::rank);
    if (wait != waits.end() && wait->rank != peer) break;
  }
  return chain;
}

std::string describe(const Chain& chain) {
  std::string line = fmt::format("rank {} waits for ", index(chain.links.front().rank));
  if (chain.closed && chain.links.size() == 1) return line + "itself";
  for (std::size_t place = 0; place + 1 < chain.links.size(); ++place) {
    if (place + 2 < most_links || place + 2 == chain.links.size()) {
      line += fmt::format("{}, which waits for ", index(chain.links[place].peer));
    } else if (place + 2 == most_links) {
      line += "... ";
    }
  }
  const shared::Rank last = chain.links.back().peer;
  if (last == shared::any_source) return line + "any rank";
  if (!chain.closed) return line + fmt::format("{}, which will never send or receive again", index(last));
  return line + fmt::format("{}: a circle of {}", index(last), text::counted(chain.links.size(), "rank"));
}

}  // namespace

std::string describe_ranks(const std::vector<Snapshot>& hosts) {
  Describer describer(hosts);
  std::map<std::pair<std::string, std::uint8_t>, Snapshot::Group> merged;
  for (std::uint32_t host = 0; host < hosts.size(); ++host) {
    for (const Snapshot::Group& group : hosts[host].groups) {
      Snapshot::Group& all = merged[{describer.activity(host, group), group.variant}];
      all.activity = group.activity;
      merge_into(all, group);
    }
  }
  std::vector<std::pair<std::string, Snapshot::Group>> groups;
  groups.reserve(merged.size());
  for (auto& [key, group] : merged) groups.emplace_back(key.first, std::move(group));
  std::ranges::sort(groups, {}, [](const auto& one) { return one.second.ranks.front().first; });

  const std::size_t shown = std::min(groups.size(), most_groups);
  const std::size_t examples =
      std::min(most_lines / std::max<std::size_t>(shown, 1) - 1, Snapshot::most_examples);
  std::string lines;
  for (const auto& [activity, group] : std::span(groups).first(shown)) {
    lines += fmt::format("\n  {} {}{}", name_ranks(group), activity, name_times(group));
    for (const auto& example : std::span(group.examples).first(std::min(examples, group.examples.size())))
      lines += "\n    " + describer.example(example);
  }
  std::uint64_t rest = 0;
  for (const auto& [activity, group] : std::span(groups).subspan(shown)) rest += group.count;
  if (rest != 0)
    lines += fmt::format("\n  and {} in {}", text::counted(rest, "more rank"),
                         text::counted(groups.size() - shown, "other place"));
  return lines;
}

std::string explain_deadlock(const std::vector<Snapshot>& hosts) {
  const Chain chain = follow_waits(hosts);
  if (chain.links.empty()) return "";
  std::string lines = "\n  " + describe(chain);
  const auto root = chain.closed ? std::span(chain.links) : std::span(chain.links).last(1);
  if (std::ranges::all_of(root, &Snapshot::Wait::in_collective)) {
    lines +=
        "\n  mismatched collectives: all ranks of a communicator must call the same ones, in the same order";
  } else if (std::ranges::any_of(root, &Snapshot::Wait::above_eager_limit)) {
    lines +=
        "\n  A send above library.eager_limit waits for its receive. With smaller messages, or a larger "
        "limit,"
        "\n  a native run would hide this deadlock.";
  }
  return lines;
}

std::string describe_strays(const std::vector<Snapshot>& hosts) {
  Describer describer(hosts);
  std::string lines;
  std::size_t shown = 0;
  for (const Snapshot& host : hosts) {
    for (const Snapshot::Example& stray : host.strays) {
      if (shown++ < Snapshot::most_examples) lines += "\n  " + describer.example(stray);
    }
  }
  return lines;
}

}  // namespace lapse::run
