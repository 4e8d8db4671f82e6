// What a protocol does for one host: it trades promises with the others, and says how far it is safe to go.
#pragma once

#include <vector>

#include "whoa/time.hpp"
#include "whoa/transport.hpp"

namespace lapse::whoa {

enum class Sync : std::uint8_t { whoa, quantum };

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

  virtual ~Synchroniser() = default;

  // No other host's event reaches this one sooner. Sending may lower it, as a reply may follow.
  Time halting_time() const { return halting_time_; }

  // No other host has an event sooner, as far as this one has heard.
  Time next_elsewhere() const { return next_elsewhere_; }

  // A whole window has found every host at rest: nothing will ever happen again.
  bool exhausted() const { return exhausted_; }

  virtual void sent(Host to, Time time) = 0;
  // While events from here may be answered with no appointment, the least delay of such an answer.
  virtual void expect_replies(Time delay) = 0;
  virtual void heard(Host from, const Promise& promise) = 0;

  // Fills in what to tell each host. Only those marked urgent need a batch for the promise alone.
  struct Notice {
    Promise promise;
    bool urgent = false;
  };
  virtual const std::vector<Notice>& promise(const Outlook& outlook) = 0;

  const Counts& counts() const { return counts_; }

 protected:
  // Plain members, since the kernel reads the first for every event.
  Time halting_time_;
  Time next_elsewhere_ = never;
  bool exhausted_ = false;
  Counts counts_;
};

}  // namespace lapse::whoa
