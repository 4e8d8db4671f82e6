// Measures the use of the packet model's queues.
#include "netsim/link_meter.hpp"

#include <bit>
#include <utility>

namespace lapse::netsim {
namespace {

bool is_hotter(const LinkUse& a, const LinkUse& b) {
  const auto heat = [](const LinkUse& link) { return Time{link.total.busy} + Time{link.total.queued}; };
  return std::tuple(heat(b), b.bytes, a.queue) < std::tuple(heat(a), a.bytes, b.queue);
}

void offer(std::vector<LinkUse>& hottest, const LinkUse& link) {
  if (hottest.size() == NetworkUse::most_hottest) {
    if (!is_hotter(link, hottest.back())) return;
    hottest.pop_back();
  }
  hottest.insert(std::ranges::upper_bound(hottest, link, is_hotter), link);
}

}  // namespace

void NetworkUse::operator+=(const NetworkUse& other) {
  links += other.links;
  series += other.series;
  for (const LinkUse& link : other.hottest) offer(hottest, link);
}

void LinkMeter::prepare_for(std::size_t queues) {
  constexpr std::size_t bins_in_all = std::size_t{1} << 24;
  bins_ = static_cast<std::uint32_t>(std::clamp<std::size_t>(std::bit_floor(bins_in_all / queues), 8, 256));
}

void LinkMeter::note_turn(Link queue, Time request, Time grant, Time duration, Bytes bytes) {
  const auto [place, is_new] = links_.try_emplace(queue);
  LinkUse& link = place->second;
  if (is_new) link = {.queue = queue, .series = decltype(link.series)(bins_)};
  const Time queued_from = std::max(request, std::exchange(link.last_grant, grant));
  link.total += {duration.picoseconds, (grant - queued_from).picoseconds};
  link.bytes += count(bytes);
  link.longest_wait = std::max(link.longest_wait, grant - request);
  const auto add_to = [&](auto& series) {
    series.spread(grant, grant + duration, [](auto& bin, Time part) { bin.busy += part.picoseconds; });
    series.spread(queued_from, grant, [](auto& bin, Time part) { bin.queued += part.picoseconds; });
  };
  add_to(link.series);
  add_to(all_.series);
}

NetworkUse LinkMeter::use() const {
  NetworkUse use = all_;
  use.links = links_.size();
  for (const auto& [queue, link] : links_) offer(use.hottest, link);
  return use;
}

}  // namespace lapse::netsim
