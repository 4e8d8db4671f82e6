// Surveys the timelines of stopped ranks for the sends that concern other hosts.
#include "appsim/appointments.hpp"

#include <algorithm>

namespace lapse::appsim {
namespace {

// Sends further along count as unforeseen. That narrows windows a little, and keeps a survey short.
constexpr int survey_depth = 32;

}  // namespace

Appointments::Appointments(const Placement& placement, const whoa::Kernel& kernel, const Messaging& messaging,
                           const Timekeeper& timekeeper, std::size_t seats, std::size_t surveys_at_once)
    : placement_(placement),
      kernel_(kernel),
      messaging_(messaging),
      timekeeper_(timekeeper),
      surveys_at_once_(surveys_at_once),
      unforeseen_(seats),
      foreseen_(kernel.hosts()),
      hosts_by_seat_(seats) {
  outlook_.delays.resize(kernel.hosts());
}

const whoa::Outlook& Appointments::outlook() {
  for (std::size_t left = surveys_at_once_; left > 0 && !stale_.empty(); --left) {
    survey(*stale_.back());
    stale_.pop_back();
  }
  // A rank that has yet to be surveyed may send to any host as soon as it is released.
  const bool is_complete = stale_.empty();

  const netsim::Network& network = messaging_.network();
  const Time transit = network.lookahead().remote;
  // Messages that are relayed may enter any host on their way.
  const Time relay =
      network.relay_delay() == whoa::never ? whoa::never : std::min(network.relay_delay(), transit);
  outlook_.next = std::min(kernel_.next_event_time(), timekeeper_.limit());
  outlook_.unprompted = timekeeper_.remote_limit();
  outlook_.unforeseen = (is_complete ? unforeseen_.least() : Time{}) + transit;
  for (std::size_t host = 0; host < foreseen_.size(); ++host) {
    Time delay = foreseen_[host] ? foreseen_[host]->least() : whoa::never;
    // The data of a rendezvous leaves as soon as the receiver's reply comes.
    if (!is_complete || messaging_.has_handshakes_with(static_cast<whoa::Host>(host))) delay = {};
    outlook_.delays[host] = std::min(delay + transit, relay);
  }
  return outlook_;
}

// Waiting, noise and the gap can only add to the computation and the overheads counted here.
void Appointments::survey(RankState& rank) {
  using Kind = shared::Event::Kind;
  using Stage = RankState::Stage;
  rank.surveyed = true;
  auto& hosts = hosts_by_seat_[rank.seat];
  for (const whoa::Host host : hosts) foreseen_[index(host)]->set(rank.seat, whoa::never);
  hosts.clear();
  if (rank.stage == Stage::running || rank.done()) {
    return unforeseen_.set(rank.seat, whoa::never);
  }

  Time delay;
  Time computed;
  int depth = 0;
  rank.timeline.scan([&](const shared::Event& event) {
    computed = Time{event.kind == Kind::pause ? event.amount : 0};
    delay = event.kind == Kind::finish ? whoa::never : delay + Time{event.computation};
    if (event.kind == Kind::send)
      delay += messaging_.overheads().least_send(rank.rank, event.peer, static_cast<Bytes>(event.amount));
    if (event.kind == Kind::send || event.kind == Kind::file) {
      const whoa::Host host =
          placement_.host_of(event.kind == Kind::send ? event.peer : FileServer::neighbour);
      if (host != kernel_.here() && std::ranges::find(hosts, host) == hosts.end()) {
        hosts.push_back(host);
        auto& delays = foreseen_[index(host)];
        if (!delays) delays.emplace(hosts_by_seat_.size());
        delays->set(rank.seat, delay);
      }
    }
    return ++depth < survey_depth;
  });
  unforeseen_.set(rank.seat, delay + computed);
}

}  // namespace lapse::appsim
