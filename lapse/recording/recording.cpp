// All that lapse-run learns of a run from its hosts' journals.
#include "lapse/recording/recording.hpp"

namespace lapse::recording {
namespace {

constexpr std::size_t most_functions = 100;

template <std::size_t Size>
auto longest_first(const Leaders<Size>& leaders) {
  std::multimap<Time, std::uint32_t, std::greater<>> keys;
  for (const auto& leader : leaders.all()) {
    if (leader.time != Time{}) keys.emplace(leader.time, leader.key);
  }
  return keys;
}

}  // namespace

Recording::Recording(const appsim::Target& target, std::size_t ranks, Replay::Observer observer)
    : routes_(target, ranks),
      profile_(ranks),
      traffic_(ranks),
      lifelines_(ranks),
      replay_(ranks, routes_, target.library.poll_overhead,
              [this, also = std::move(observer)](const Moment& moment) {
                profile_.add(moment);
                traffic_.add(moment);
                lifelines_.add(moment);
                if (also) also(moment);
              }) {}

void Recording::take(std::size_t host, host::JournalPage page) {
  if (host >= journals_.size()) journals_.resize(host + 1);
  Journal& journal = journals_[host];
  for (const auto& [place, site] : page.sites) {
    if (site >= journal.labels.size()) journal.labels.resize(site + 1);
    journal.labels[site] = names_.label(place);
  }
  for (const auto& [place, count] : page.samples) samples_[place] += count;
  traffic_.add(page.network_use);
  journal.pages.push_back(std::move(page));
  // Causes were written before their effects, so the journals never wait for each other in a circle.
  for (bool moved = follow(journal); std::exchange(moved, false);) {
    for (Journal& other : journals_) moved = follow(other) || moved;
  }
}

// Says whether it got any further.
bool Recording::follow(Journal& journal) {
  bool moved = false;
  for (; !journal.pages.empty(); journal.pages.pop_front(), journal.followed = 0) {
    const host::JournalPage& page = journal.pages.front();
    for (; journal.followed < page.entries.size(); ++journal.followed, moved = true) {
      const appsim::Entry& entry = page.entries[journal.followed];
      if (!replay_.can_follow(entry)) return moved;
      Replay::Context context{.site = journal.labels[static_cast<std::size_t>(entry.site)],
                              .settled = journal.settled};
      if (entry.kind == appsim::Entry::Kind::note) {
        context.name = journal.labels[entry.context];
        context.site = names_.label_of_note(static_cast<shared::Note>(entry.tag), context.name);
      }
      replay_.follow(entry, context);
    }
    journal.settled = page.settled;
  }
  return moved;
}

Json Recording::json(Time end) {
  if (std::ranges::any_of(journals_, [](const Journal& journal) { return !journal.pages.empty(); }))
    throw std::logic_error("the recording has a message that was never sent, which is a fault in LAPSE");
  return {{"critical_path", critical_path()},
          {"ranks", profile_.by_rank()},
          {"sites", profile_.sites(names_)},
          {"regions", profile_.regions(names_)},
          {"unpaired_regions", replay_.unpaired()},
          {"counters", profile_.counters(names_, end)},
          {"functions", functions()},
          {"matrix", traffic_.matrix()},
          {"sizes", traffic_.sizes()},
          {"links", traffic_.links(routes_, end)},
          {"activity", lifelines_.activity(end)},
          {"lifelines", lifelines_.json(names_, end)}};
}

Json Recording::critical_path() const {
  const Path& path = replay_.critical_path();
  Json parts;
  for (std::size_t part = 0; part < path.parts.size(); ++part)
    parts[Path::part_names[part]] = path.parts[part].picoseconds;
  Json sites = Json::array();
  for (const auto& [time, key] : longest_first(path.sites))
    sites.push_back(
        {{"name", names_[key / 2].text}, {"computing", key % 2 == 0}, {"seconds", time.seconds()}});
  Json ranks = Json::array();
  for (const auto& [time, rank] : longest_first(path.ranks))
    ranks.push_back({{"rank", rank}, {"seconds", time.seconds()}});
  return {{"picoseconds", parts}, {"messages", path.messages},
          {"bytes", path.bytes},  {"last_rank", index(replay_.last_rank())},
          {"sites", sites},       {"ranks", ranks}};
}

Json Recording::functions() {
  struct Function {
    std::uint64_t samples = 0;
    std::map<std::string, std::uint64_t> lines;
  };
  std::map<std::pair<std::string, std::string>, Function> functions;
  std::uint64_t all = 0;
  for (const auto& [place, count] : samples_) {
    // The edges of our own functions lie outside their clock guards.
    if (place.module.ends_with("/libmpi.so.40")) continue;
    const source::Line line = names_.own_line(place);
    Function& function = functions[{line.function, line.module}];
    function.samples += count;
    function.lines[line.file] += count;
    all += count;
  }
  std::multimap<std::uint64_t, Json, std::greater<>> rows;
  for (const auto& [name, function] : functions) {
    const auto hottest =
        std::ranges::max_element(function.lines, {}, [](const auto& line) { return line.second; });
    rows.emplace(function.samples, Json{{"name", name.first},
                                        {"module", name.second},
                                        {"hottest_line", hottest->first},
                                        {"samples", function.samples}});
  }
  Json list = Json::array();
  for (auto row = rows.begin(); row != rows.end() && list.size() < most_functions; ++row)
    list.push_back(row->second);
  return {{"samples", all}, {"hottest", list}};
}

}  // namespace lapse::recording
