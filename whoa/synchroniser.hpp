// The WHOA protocol on one host: windows, appointments and the halting time that follows from them.
// docs/architecture.md has the proof.
#pragma once

#include <deque>
#include <vector>

#include "whoa/time.hpp"
#include "whoa/transport.hpp"

namespace lapse::whoa {

// What the model on a host can say about the events that it has yet to send to other hosts. A
// "release" is any event on this host that the model does not know of yet, or has not yet executed.
struct Outlook {
  Time next = never;         // no release comes sooner, unless another host causes it
  Time unprompted = never;   // nothing that needs no release reaches another host sooner
  Time unforeseen = never;   // least delay from a release to an event that has no appointment
  std::vector<Time> delays;  // by host: least delay from a release to an event with an appointment
};

// One host's part in a window, as told to one other host.
struct Report {
  Time next = never;  // includes what is in transit to third hosts
  Time unprompted = never;
  Time unforeseen = never;
  Time delay = never;
  bool at_rest = false;  // nothing to do, and nothing sent since the last report

  friend bool operator==(const Report&, const Report&) = default;
};

// Travels with every batch, and holds for the events of later batches.
struct Promise {
  Time appointment;
  bool has_report = false;
  Report report;
};

class Synchroniser {
 public:
  struct Counts {
    std::uint64_t windows = 0;
    std::uint64_t appointments = 0;
  };

  Synchroniser(Host here, std::size_t hosts);

  // No other host's event reaches this one sooner. Sending may lower it, as a reply may follow.
  Time halting_time() const { return halting_time_; }

  // A whole window has found every host at rest: nothing will ever happen again.
  bool exhausted() const { return exhausted_; }

  void sent(Host to, Time time);
  // While events from here may be answered with no appointment, the least delay of such an answer.
  void expect_replies(Time delay);
  void heard(Host from, const Promise& promise);

  // Fills in what to tell each host. Only those marked urgent need a batch for the promise alone.
  struct Notice {
    Promise promise;
    bool urgent = false;
  };
  const std::vector<Notice>& promise(const Outlook& outlook);

  const Counts& counts() const { return counts_; }

 private:
  struct Standing {
    Report report;
    Time appointment;
  };
  struct Peer {
    // The first belongs to the open window, the others to windows that some host has yet to join.
    std::deque<Standing> standings;
    Report told;
    Time promised;
    Time sent_since_report = never;
  };

  std::vector<Report> draft_reports(const Outlook& outlook) const;
  void join_next_window(const std::vector<Report>& reports);
  void open_window_if_complete();
  void update_halting_time();

  Host here_;
  std::vector<Peer> peers_;  // by host; our own place holds our own reports
  std::vector<Notice> notices_;
  // The earliest event sent since the last report but one, as counted from the open window, and the
  // same for the next window.
  Time sent_in_window_ = never;
  Time sent_in_next_window_ = never;
  Time reply_delay_ = never;
  Time last_next_ = never;
  Time halting_time_;
  bool exhausted_ = false;
  Counts counts_;
};

}  // namespace lapse::whoa
