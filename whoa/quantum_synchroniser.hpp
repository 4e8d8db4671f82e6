// The baseline protocol, after the Wisconsin Wind Tunnel: windows of one fixed length, with a barrier after
// each. Of an outlook it reads only `next` and `unprompted`.
#pragma once

#include <deque>

#include "whoa/synchroniser.hpp"

namespace lapse::whoa {

class QuantumSynchroniser final : public Synchroniser {
 public:
  // Nothing may reach another host sooner than `quantum` after its cause.
  QuantumSynchroniser(Host here, std::size_t hosts, Time quantum);

  void sent(Host to, Time time) override;
  // A reply takes a quantum like everything else.
  void expect_replies(Time /*delay*/) override {}
  void heard(Host from, const Promise& promise) override;
  const std::vector<Notice>& promise(const Outlook& outlook) override;

 private:
  void pass_barrier_if_complete();

  Host here_;
  Time quantum_;
  // By host, what it said at the barriers that this one has yet to pass. It can be one barrier ahead.
  std::vector<std::deque<Report>> arrivals_;
  std::vector<Notice> notices_;
  Time sent_since_barrier_ = never;
};

}  // namespace lapse::whoa
