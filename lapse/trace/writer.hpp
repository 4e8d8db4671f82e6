// What each format of trace does. It is shown one rank after another, and each rank's events in order.
#pragma once

#include <string>
#include <vector>

#include "lapse/recording/names.hpp"
#include "lapse/recording/routes.hpp"

namespace lapse::trace {

using recording::Moment;
using recording::Rank;
using whoa::Time;

// What a trace is of.
struct Subject {
  const recording::Names& names;
  const recording::Routes& routes;
  std::size_t ranks = 0;
  Time end;
  std::string command;
  std::string machine;
};

// Something that a rank can be inside of.
struct Scope {
  Moment::Kind kind{};  // call or begin, or the activities computing, waiting and polling
  recording::Label label = 0;

  std::string name(const recording::Names& names) const {
    using enum Moment::Kind;
    if (kind == call || kind == begin) return names[label].call;
    return kind == computing ? "computing" : kind == waiting ? "waiting" : "polling";
  }
  friend auto operator<=>(const Scope&, const Scope&) = default;
};

class Writer {
 public:
  virtual ~Writer() = default;

  virtual void begin_rank(Rank rank) = 0;
  virtual void enter(Time time, Scope scope) = 0;
  virtual void leave(Time time, Scope scope) = 0;
  // An activity, which has nothing inside it.
  virtual void pass(Time start, Time end, Scope scope) = 0;
  // A send, a receive or a counter's value.
  virtual void mark(const Moment& moment) = 0;
  virtual void finish() = 0;
};

}  // namespace lapse::trace
