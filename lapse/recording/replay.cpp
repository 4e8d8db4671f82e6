// Follows the hosts' journals as they come.
#include "lapse/recording/replay.hpp"

#include <utility>

namespace lapse::recording {
namespace {

using Kind = appsim::Entry::Kind;
using Protocol = shared::Event::Protocol;

// A rank that computes no longer than this between two polls is taken to be waiting.
constexpr Time longest_spin = whoa::microseconds(1);
constexpr std::size_t deepest_region = 64;

// There are at most 2^26 ranks, and none has 2^38 messages under way.
std::uint64_t key_of(Rank source, std::uint64_t sequence) { return sequence << 26 | index(source); }
std::uint64_t key_of(const appsim::Entry& entry) { return key_of(entry.peer, entry.sequence); }

Routes::Trip empty(Rank from, Rank to) { return {from, to}; }

}  // namespace

Replay::Replay(std::size_t ranks, const Routes& routes, Time poll_overhead, Observer observer)
    : routes_(routes), poll_overhead_(poll_overhead), observer_(std::move(observer)), tracks_(ranks) {}

bool Replay::can_follow(const Entry& entry) const {
  if (entry.kind == Kind::send || entry.kind == Kind::filed || entry.peer == shared::any_source) return true;
  const auto found = flights_.find(key_of(entry));
  if (found == flights_.end()) return false;
  const Flight& flight = found->second;
  const bool is_rendezvous = flight.protocol == Protocol::rendezvous;
  switch (entry.kind) {
    case Kind::received:
    case Kind::receive_dropped:
      return !is_rendezvous || flight.transmitted;
    case Kind::sent:
    case Kind::send_dropped:
    case Kind::transmitted:
      return flight.back != nullptr;
    default:
      return true;
  }
}

void Replay::follow(const Entry& entry, const Context& context) {
  switch (entry.kind) {
    case Kind::matched:
      flights_.at(key_of(entry)).arrival = entry.start;
      return;
    case Kind::answered: {
      Flight& flight = flights_.at(key_of(entry));
      Routes::Trip trip = flight.trip;
      if (flight.protocol == Protocol::rendezvous) trip.bytes = 0;
      flight.back =
          std::make_unique<Trail>(reply(entry, cross(flight.out, flight.site, trip, flight.arrival)));
      return;
    }
    case Kind::transmitted: {
      Flight& flight = flights_.at(key_of(entry));
      flight.out = reply(
          entry, cross(*flight.back, flight.site, empty(flight.trip.to, flight.trip.from), entry.ready));
      flight.transmitted = true;
      return;
    }
    case Kind::receive_dropped:
    case Kind::send_dropped:
      return close_end(entry);
    case Kind::polls:
      return poll(entry, context);
    default:
      enter(entry, context, entry.start);
      return step(entry, context);
  }
}

void Replay::step(const Entry& entry, const Context& context) {
  switch (entry.kind) {
    case Kind::send:
      return send(entry);
    case Kind::post:
      return post(entry, context);
    case Kind::wait:
      return idle_until(entry.rank, Moment::Kind::waiting, entry.end);
    case Kind::received:
    case Kind::sent:
    case Kind::filed:
      return complete(entry);
    case Kind::note:
      return note(entry, context.name);
    case Kind::finish:
      return finish(entry.rank);
    default:
      return work_until(entry.rank, entry.end);
  }
}

// Brings the rank to `time`, inside the entry's call.
void Replay::enter(const Entry& entry, const Context& context, Time time) {
  Track& track = tracks_[index(entry.rank)];
  if (!entry.open) track.history.clear();
  if (time == track.clock && context.site == track.site) return;
  end_idling(entry.rank);
  if (time > track.clock) {
    observer_({.kind = Moment::Kind::computing,
               .label = context.site,
               .rank = entry.rank,
               .start = track.clock,
               .end = time});
    track.path.compute(entry.rank, context.site, time - track.clock);
  }
  track.clock = time;
  track.site = context.site;
  if (entry.kind == Kind::note) return;
  observer_({.kind = Moment::Kind::call, .label = context.site, .rank = entry.rank, .end = time});
  if (entry.open && entry.kind != Kind::post) remember(entry, context);
}

void Replay::remember(const Entry& entry, const Context& context) {
  Track& track = tracks_[index(entry.rank)];
  auto& history = track.history;
  // The first at each time counts, since a later one may or may not be there when a step is looked up.
  if (!history.empty() && history.back().time == track.clock) return;
  if (history.size() == history.capacity() && !history.empty() &&
      history[history.size() / 2].time < context.settled)
    history.erase(history.begin(), history.begin() + static_cast<std::ptrdiff_t>(history.size() / 2));
  history.push_back({track.clock, track.path});
}

void Replay::idle_until(Rank rank, Moment::Kind kind, Time end) {
  Track& track = tracks_[index(rank)];
  if (end <= track.clock) return;
  if (track.idle.kind != kind) end_idling(rank);
  if (!track.idle.goes_on) track.idle = {kind, true, track.site, track.clock, end, track.clock};
  track.clock = track.idle.end = end;
}

// Unless it turns out to have been for a message, the time is the library's.
void Replay::end_idling(Rank rank) {
  Track& track = tracks_[index(rank)];
  Idle& idle = track.idle;
  if (!std::exchange(idle.goes_on, false)) return;
  observer_({.kind = idle.kind, .label = idle.site, .rank = rank, .start = idle.start, .end = idle.end});
  track.path.add(Path::overhead, idle.site, idle.end - idle.start);
}

void Replay::work_until(Rank rank, Time end) {
  Track& track = tracks_[index(rank)];
  end_idling(rank);
  if (end == track.clock) return;
  observer_(
      {.kind = Moment::Kind::overhead, .label = track.site, .rank = rank, .start = track.clock, .end = end});
  track.path.add(Path::overhead, track.site, end - track.clock);
  track.clock = end;
}

void Replay::poll(const Entry& entry, const Context& context) {
  const Track& track = tracks_[index(entry.rank)];
  const Time period{(entry.end - entry.start).picoseconds / entry.amount};
  const Time gap = period - poll_overhead_;
  for (Time end = entry.start; end < entry.end;) {
    const Time start = end + gap;
    const bool spins =
        track.idle.goes_on && track.idle.kind == Moment::Kind::polling && start - track.clock <= longest_spin;
    if (!spins) enter(entry, context, start);
    end = gap <= longest_spin ? entry.end : end + period;
    idle_until(entry.rank, Moment::Kind::polling, end);
  }
}

void Replay::send(const Entry& entry) {
  Track& track = tracks_[index(entry.rank)];
  const auto bytes = static_cast<std::uint64_t>(entry.amount);
  end_idling(entry.rank);
  observer_({Moment::Kind::send, track.site, entry.rank, entry.peer, entry.tag, entry.context, entry.start,
             entry.start, entry.sequence, bytes});
  work_until(entry.rank, entry.end);
  flights_[key_of(entry.rank, entry.sequence)] = {
      .out = {track.path, entry.end, entry.rank, entry.end},
      .trip = {entry.rank, entry.peer, bytes},
      .sent = entry.start,
      .site = track.site,
      .protocol = entry.protocol,
      .open_ends = static_cast<std::uint8_t>(entry.protocol == Protocol::eager ? 1 : 2)};
}

// The rank may have probed for the message.
void Replay::post(const Entry& entry, const Context& context) {
  end_idling(entry.rank);
  if (const Time arrival{entry.amount};
      entry.peer != shared::any_source && has_idled_for(entry.rank, arrival)) {
    const Flight& flight = flights_.at(key_of(entry));
    Routes::Trip trip = flight.trip;
    if (flight.protocol == Protocol::rendezvous) trip.bytes = 0;
    take_over(entry.rank, cross(flight.out, flight.site, trip, arrival), arrival, Moment::Kind::late_sender);
  }
  remember(entry, context);
}

void Replay::complete(const Entry& entry) {
  Track& track = tracks_[index(entry.rank)];
  idle_until(entry.rank, Moment::Kind::waiting, entry.ready);
  end_idling(entry.rank);
  const bool has_waited = has_idled_for(entry.rank, entry.ready);
  if (entry.kind == Kind::filed) {
    if (!has_waited) return;
    const Time start = std::exchange(track.idle.explained, entry.ready);
    const Time end = std::min(entry.ready, track.idle.end);
    observer_({.kind = Moment::Kind::file_system,
               .label = track.idle.site,
               .rank = entry.rank,
               .start = start,
               .end = end});
    const Time moved = std::min(end - start, track.path.parts[Path::overhead]);
    track.path.parts[Path::overhead] = track.path.parts[Path::overhead] - moved;
    track.path.parts[Path::file_system] += moved;
    return;
  }

  const Flight& flight = flights_.at(key_of(entry));
  const bool receives = entry.kind == Kind::received;
  if (has_waited) {
    Routes::Trip trip = flight.trip;
    trip.only_departs = !receives;
    const bool is_acknowledged = !receives && flight.protocol != Protocol::rendezvous;
    take_over(entry.rank,
              is_acknowledged ? cross(*flight.back, flight.site, empty(trip.to, trip.from), entry.ready)
                              : cross(flight.out, flight.site, trip, entry.ready),
              entry.ready, receives ? Moment::Kind::late_sender : Moment::Kind::late_receiver);
  }
  work_until(entry.rank, entry.end);
  if (receives) {
    observer_({Moment::Kind::receive, track.site, entry.rank, entry.peer, entry.tag, entry.context,
               flight.sent, entry.end, entry.sequence, flight.trip.bytes});
  }
  close_end(entry);
}

// A program must run the same whether or not it is recorded, so its mistakes here are mended, not refused.
void Replay::note(const Entry& entry, Label name) {
  Track& track = tracks_[index(entry.rank)];
  end_idling(entry.rank);
  const auto kind = static_cast<shared::Note>(entry.tag);
  if (kind == shared::Note::count) {
    observer_({.kind = Moment::Kind::count,
               .label = name,
               .rank = entry.rank,
               .end = track.clock,
               .amount = static_cast<std::uint64_t>(entry.amount)});
  } else if (kind == shared::Note::begin && track.regions.size() == deepest_region) {
    ++track.regions_too_deep;
  } else if (kind == shared::Note::begin) {
    observer_({.kind = Moment::Kind::begin,
               .label = name,
               .rank = entry.rank,
               .end = track.clock,
               .amount = track.regions.size()});
    track.regions.push_back({name, track.clock});
  } else if (track.regions_too_deep != 0) {
    --track.regions_too_deep;
  } else {
    const auto innermost =
        std::ranges::find(track.regions.rbegin(), track.regions.rend(), name, &Region::name);
    if (innermost == track.regions.rend()) {
      ++unpaired_;
      return;
    }
    unpaired_ += static_cast<std::uint64_t>(innermost - track.regions.rbegin());
    close_regions(entry.rank, static_cast<std::size_t>(track.regions.rend() - innermost) - 1);
  }
}

void Replay::close_regions(Rank rank, std::size_t left_open) {
  Track& track = tracks_[index(rank)];
  for (; track.regions.size() > left_open; track.regions.pop_back()) {
    const Region& region = track.regions.back();
    observer_({.kind = Moment::Kind::end,
               .label = region.name,
               .rank = rank,
               .start = region.start,
               .end = track.clock,
               .amount = track.regions.size() - 1});
  }
}

void Replay::finish(Rank rank) {
  Track& track = tracks_[index(rank)];
  end_idling(rank);
  unpaired_ += track.regions.size() + track.regions_too_deep;
  close_regions(rank, 0);
  observer_({.kind = Moment::Kind::finish, .label = track.site, .rank = rank, .end = track.clock});
  if (std::pair(track.clock, last_rank_) <= std::pair(last_finish_, rank)) return;
  last_finish_ = track.clock;
  last_rank_ = rank;
}

// Whether what became ready then has ended the rank's last wait or spin.
bool Replay::has_idled_for(Rank rank, Time ready) const {
  const Track& track = tracks_[index(rank)];
  const Idle& idle = track.idle;
  // A rank that has long since gone on to other things has not waited for this.
  if (idle.explained >= idle.end || ready > track.clock || track.clock - idle.end > longest_spin * 10)
    return false;
  return idle.kind == Moment::Kind::waiting ? ready == idle.end
                                            : ready > idle.explained && ready <= idle.end + longest_spin;
}

void Replay::take_over(Rank rank, Trail trail, Time ready, Moment::Kind lateness) {
  Track& track = tracks_[index(rank)];
  Idle& idle = track.idle;
  const Time late_until = std::min(trail.held_until, idle.end);
  if (trail.held_by != rank && late_until > idle.explained)
    observer_(
        {.kind = lateness, .label = idle.site, .rank = rank, .start = idle.explained, .end = late_until});
  idle.explained = ready;
  // The rest of the spin, and the few instructions since.
  trail.path.add(Path::overhead, idle.site, track.clock - ready);
  track.path = trail.path;
}

Replay::Trail Replay::cross(Trail trail, Label site, const Routes::Trip& trip, Time end) const {
  routes_.add_to(trail.path, site, trip, end - trail.start);
  ++trail.path.messages;
  trail.path.bytes += trip.bytes;
  trail.start = end;
  return trail;
}

// A step that is taken later than it became possible has waited for its rank to post a receive or to call
// MPI.
Replay::Trail Replay::reply(const Entry& entry, Trail arrived) const {
  if (entry.start == arrived.start) return arrived;
  const Track& track = tracks_[index(entry.rank)];
  const auto after = std::ranges::upper_bound(track.history, entry.start, {}, &Checkpoint::time);
  const Checkpoint from =
      after == track.history.begin() ? Checkpoint{arrived.start, arrived.path} : after[-1];
  Trail trail{from.path, entry.start, entry.rank, entry.start};
  trail.path.parts[Path::overhead] += entry.start - from.time;
  return trail;
}

void Replay::close_end(const Entry& entry) {
  const auto flight = flights_.find(key_of(entry));
  if (--flight->second.open_ends == 0) flights_.erase(flight);
}

}  // namespace lapse::recording
