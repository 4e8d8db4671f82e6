// The WHOA protocol on one host.
#include "whoa/appointment_synchroniser.hpp"

#include <algorithm>

namespace lapse::whoa {

AppointmentSynchroniser::AppointmentSynchroniser(Host here, std::size_t hosts)
    : here_(here), peers_(hosts), notices_(hosts) {
  // Until the first window opens, anything may arrive at any time.
  const Report unknown{.next = Time{}, .unprompted = Time{}, .unforeseen = Time{}, .delay = Time{}};
  for (Peer& peer : peers_) {
    peer.standings.push_back({unknown, Time{}});
    peer.told = unknown;
  }
  update_halting_time();
}

void AppointmentSynchroniser::sent(Host to, Time time) {
  Time& since_report = peers_[index(to)].sent_since_report;
  since_report = std::min(since_report, time);
  sent_in_next_window_ = std::min(sent_in_next_window_, time);
  if (time < sent_in_window_) {
    sent_in_window_ = time;
    update_halting_time();
  }
}

void AppointmentSynchroniser::expect_replies(Time delay) {
  reply_delay_ = delay;
  update_halting_time();
}

void AppointmentSynchroniser::heard(Host from, const Promise& promise) {
  auto& standings = peers_[index(from)].standings;
  if (promise.has_report) standings.push_back({promise.report, Time{}});
  // An appointment holds in every window reported before it, but a later window may cover more sends.
  for (Standing& standing : standings) {
    standing.appointment = std::max(standing.appointment, promise.appointment);
  }
  open_window_if_complete();
  update_halting_time();
}

const std::vector<Synchroniser::Notice>& AppointmentSynchroniser::promise(const Outlook& outlook) {
  draft_reports(outlook);
  // A host reports only when it has news or another host has, so an idle machine falls silent.
  bool wanted = false;
  for (std::size_t host = 0; host < peers_.size(); ++host) {
    wanted =
        wanted || notices_[host].promise.report != peers_[host].told || peers_[host].standings.size() > 1;
  }
  const bool reporting = wanted && peers_[index(here_)].standings.size() == 1;
  if (reporting) join_next_window();

  const Time release = std::min(outlook.next, halting_time_);
  for (std::size_t host = 0; host < peers_.size(); ++host) {
    Peer& peer = peers_[host];
    const Time appointment = release + outlook.delays[host];
    // Hosts that raised appointments merely because they had received some would crawl across idle
    // time together. That is left to windows, which jump.
    const bool risen = appointment > peer.promised && outlook.next != last_next_;
    const bool urgent = (reporting || risen) && host != index(here_);
    notices_[host].promise.appointment = appointment;
    notices_[host].promise.has_report = reporting;
    notices_[host].urgent = urgent;
    if (!urgent) continue;
    peer.promised = appointment;
    if (appointment != never) ++counts_.appointments;
  }
  last_next_ = outlook.next;
  return notices_;
}

void AppointmentSynchroniser::draft_reports(const Outlook& outlook) {
  // Each host receives its own events before the report, so it needs the earliest of the others'.
  Time earliest = never;
  Time second = never;
  for (const Peer& peer : peers_) {
    second = std::min(second, std::max(earliest, peer.sent_since_report));
    earliest = std::min(earliest, peer.sent_since_report);
  }
  for (std::size_t host = 0; host < peers_.size(); ++host) {
    const Time in_transit = peers_[host].sent_since_report == earliest ? second : earliest;
    notices_[host].promise.report = {.next = std::min(outlook.next, in_transit),
                                     .unprompted = outlook.unprompted,
                                     .unforeseen = outlook.unforeseen,
                                     .delay = outlook.delays[host],
                                     .at_rest = outlook.next == never && earliest == never};
  }
}

void AppointmentSynchroniser::join_next_window() {
  sent_in_next_window_ = never;
  for (std::size_t host = 0; host < peers_.size(); ++host) {
    Peer& peer = peers_[host];
    sent_in_next_window_ = std::min(sent_in_next_window_, peer.sent_since_report);
    peer.sent_since_report = never;
    peer.told = notices_[host].promise.report;
  }
  peers_[index(here_)].standings.push_back({peers_[index(here_)].told, Time{}});
  open_window_if_complete();
  update_halting_time();
}

void AppointmentSynchroniser::open_window_if_complete() {
  if (std::ranges::any_of(peers_, [](const Peer& peer) { return peer.standings.size() == 1; })) return;
  exhausted_ = true;
  for (Peer& peer : peers_) {
    peer.standings.pop_front();
    exhausted_ = exhausted_ && peer.standings.front().report.at_rest;
  }
  sent_in_window_ = sent_in_next_window_;
  ++counts_.windows;
}

void AppointmentSynchroniser::update_halting_time() {
  // Every release elsewhere goes back to something that a host reported or to an event sent from here.
  next_elsewhere_ = never;
  for (std::size_t host = 0; host < peers_.size(); ++host) {
    if (host != index(here_))
      next_elsewhere_ = std::min(next_elsewhere_, peers_[host].standings.front().report.next);
  }
  const Time release = std::min(next_elsewhere_, sent_in_window_);
  halting_time_ = release + reply_delay_;
  for (std::size_t host = 0; host < peers_.size(); ++host) {
    if (host == index(here_)) continue;
    const auto& [report, appointment] = peers_[host].standings.front();
    const Time edge = std::min(report.unprompted, release + report.unforeseen);
    halting_time_ = std::min({halting_time_, edge, std::max(appointment, release + report.delay)});
  }
}

}  // namespace lapse::whoa
