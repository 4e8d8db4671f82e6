// The baseline protocol.
#include "whoa/quantum_synchroniser.hpp"

#include <algorithm>

namespace lapse::whoa {
namespace {

// A machine without latency has windows of a picosecond or so, and would never get through the empty ones.
constexpr Time least_fixed_quantum = nanoseconds(10);

}  // namespace

QuantumSynchroniser::QuantumSynchroniser(Host here, std::size_t hosts, Time quantum)
    : here_(here), quantum_(quantum), arrivals_(hosts), notices_(hosts) {}

void QuantumSynchroniser::sent(Host /*to*/, Time time) {
  sent_since_barrier_ = std::min(sent_since_barrier_, time);
}

void QuantumSynchroniser::heard(Host from, const Promise& promise) {
  if (!promise.has_report) return;
  arrivals_[index(from)].push_back(promise.report);
  pass_barrier_if_complete();
}

// With no release left in the window, and all running ranks past it, whatever this host sends from now on
// falls beyond the next. What it has sent travels ahead of its report.
const std::vector<Synchroniser::Notice>& QuantumSynchroniser::promise(const Outlook& outlook) {
  const bool arrives = !exhausted_ && arrivals_[index(here_)].empty() && outlook.next >= halting_time_ &&
                       outlook.unprompted >= halting_time_ + quantum_;
  const Time next = std::min(outlook.next, sent_since_barrier_);
  const Report report{.next = next, .unprompted = outlook.unprompted, .at_rest = next == never};
  for (std::size_t host = 0; host < notices_.size(); ++host)
    notices_[host] = {{.has_report = arrives, .report = report}, arrives && host != index(here_)};
  if (arrives) {
    sent_since_barrier_ = never;
    heard(here_, {.has_report = true, .report = report});
  }
  return notices_;
}

void QuantumSynchroniser::pass_barrier_if_complete() {
  if (std::ranges::any_of(arrivals_, [](const auto& reports) { return reports.empty(); })) return;
  Time first_arrival = never;
  exhausted_ = true;
  for (auto& reports : arrivals_) {
    const Report& report = reports.front();
    first_arrival = std::min({first_arrival, report.next + quantum_, report.unprompted});
    exhausted_ = exhausted_ && report.at_rest;
    reports.pop_front();
  }
  halting_time_ = quantum_ < least_fixed_quantum || exhausted_ ? first_arrival : halting_time_ + quantum_;
  ++counts_.windows;
}

}  // namespace lapse::whoa
