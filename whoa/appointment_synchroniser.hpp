// The WHOA protocol on one host: windows, appointments and the halting time that follows from them.
// docs/architecture.md has the proof.
#pragma once

#include <deque>

#include "whoa/synchroniser.hpp"

namespace lapse::whoa {

class AppointmentSynchroniser final : public Synchroniser {
 public:
  AppointmentSynchroniser(Host here, std::size_t hosts);

  void sent(Host to, Time time) override;
  void expect_replies(Time delay) override;
  void heard(Host from, const Promise& promise) override;
  const std::vector<Notice>& promise(const Outlook& outlook) override;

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

  void draft_reports(const Outlook& outlook);
  void join_next_window();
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
};

}  // namespace lapse::whoa
