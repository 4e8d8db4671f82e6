// When a rank was inside MPI. A rank may be timed far ahead of the simulation, so a handshake that
// reaches it is answered from this record of its recent past.
#pragma once

#include <algorithm>
#include <vector>

#include "whoa/time.hpp"

namespace lapse::appsim {

class Presence {
 public:
  using Time = whoa::Time;

  [[gnu::always_inline]] void add(Time start, Time end) {
    if (!spans_.empty() && spans_.back().period == Time{} && spans_.back().end == start) {
      spans_.back().end = end;
    } else {
      Span& span = spans_.emplace_back();
      span.start = start;
      span.end = end;
    }
  }

  // Calls of the same `length`, one in every `period`, between `start` and `end`.
  void add_polls(Time start, Time end, Time length, Time period) {
    spans_.push_back({start, end, length, period});
  }

  // The first moment inside MPI at or after `time`, or `never` if none is on record.
  Time first_from(Time time) const {
    const auto span = std::ranges::lower_bound(spans_, time, {}, &Span::end);
    if (span == spans_.end()) return whoa::never;
    if (time <= span->start) return span->start;
    if (span->period == Time{}) return time;
    const Time phase{(time - span->start).picoseconds % span->period.picoseconds};
    return phase <= span->length ? time : time - phase + span->period;
  }

  // Waits until half of the record can go, so that each span is moved once on average.
  void forget_before(Time time) {
    if (spans_.empty() || spans_[spans_.size() / 2].end >= time) return;
    spans_.erase(spans_.begin(), std::ranges::lower_bound(spans_, time, {}, &Span::end));
  }

  void clear() { spans_.clear(); }

 private:
  struct Span {
    Time start;
    Time end;
    Time length;
    Time period;  // zero for one unbroken stay
  };

  std::vector<Span> spans_;
};

}  // namespace lapse::appsim
