// Who sends how much to whom, in messages of which sizes, and over which links.
#include "lapse/recording/traffic.hpp"

namespace lapse::recording {
namespace {

double seconds(__int128_t picoseconds) { return appsim::TimeSum{picoseconds}.seconds(); }

// How many links are busy, and how many have a queue, in the mean over each bin.
template <class Load>
Json over_time(whoa::Series<Load> series, Time end) {
  series.reach(end);
  Json json{{"bin_seconds", series.width().seconds()}, {"busy", Json::array()}, {"queued", Json::array()}};
  const bool ends_with_run = series.width() * static_cast<std::int64_t>(series.bins().size() - 1) < end;
  for (std::size_t bin = 0; bin < series.bins().size() && seconds_in_bin(bin, series.width(), end) > 0;
       ++bin) {
    const double width = ends_with_run ? seconds_in_bin(bin, series.width(), end) : series.width().seconds();
    const auto links = [width](__int128_t time) { return std::round(1e4 * seconds(time) / width) / 1e4; };
    json["busy"].push_back(links(series.bins()[bin].busy));
    json["queued"].push_back(links(series.bins()[bin].queued));
  }
  return json;
}

}  // namespace

void Traffic::add(const Moment& moment) {
  if (moment.kind != Moment::Kind::send) return;
  for (Volume* volume : {&cells_[grouping_.of(moment.rank) * grouping_.groups() + grouping_.of(moment.peer)],
                         &sizes_[std::bit_width(moment.amount)]}) {
    ++volume->messages;
    volume->bytes += moment.amount;
  }
}

Json Traffic::matrix() const {
  Json cells = Json::array();
  for (std::size_t cell = 0; cell < cells_.size(); ++cell) {
    if (cells_[cell].messages == 0) continue;
    cells.push_back(
        {cell / grouping_.groups(), cell % grouping_.groups(), cells_[cell].messages, cells_[cell].bytes});
  }
  return {{"group_size", grouping_.size}, {"cells", cells}};
}

Json Traffic::sizes() const {
  Json list = Json::array();
  for (std::size_t bits = 0; bits < sizes_.size(); ++bits) {
    if (sizes_[bits].messages == 0) continue;
    list.push_back({{"least_bytes", bits == 0 ? 0 : std::uint64_t{1} << (bits - 1)},
                    {"messages", sizes_[bits].messages},
                    {"bytes", sizes_[bits].bytes}});
  }
  return list;
}

Json Traffic::links(const Routes& routes, Time end) const {
  if (use_.links == 0) return nullptr;
  netsim::Load<__int128_t> all;
  for (const auto& bin : use_.series.bins()) all += bin;
  Json hottest = Json::array();
  for (const netsim::LinkUse& link : use_.hottest) {
    hottest.push_back({{"name", routes.name_of(link.queue)},
                       {"busy_seconds", seconds(link.total.busy)},
                       {"queued_seconds", seconds(link.total.queued)},
                       {"longest_wait_seconds", link.longest_wait.seconds()},
                       {"bytes", link.bytes},
                       {"over_time", over_time(link.series, end)}});
  }
  return {{"used", use_.links},
          {"mean_busy_seconds", mean_seconds({all.busy}, use_.links)},
          {"over_time", over_time(use_.series, end)},
          {"hottest", hottest}};
}

}  // namespace lapse::recording
