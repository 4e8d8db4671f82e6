// Reports a rank's events to the simulator, keeps the rank within its run-ahead, and keeps what the
// rank knows of its own clock.
#pragma once

#include <optional>
#include <utility>

#include "interface/runtime/process.hpp"

namespace lapse::interface {

class Reporter {
 public:
  void connect(Process& process, std::uint32_t seat);

  bool connected() const { return process_ != nullptr; }
  Process& process() const { return *process_; }
  shared::Header& segment() const { return process_->segment(); }
  const shared::Rules& rules() const { return segment().rules; }
  shared::RankBlock& block() const { return *block_; }
  std::uint32_t seat() const { return seat_; }

  // Never ahead of the rank's real clock, and equal to it if `knows_clock`.
  std::int64_t clock() const { return clock_; }
  bool knows_clock() const { return clock_ <= steady_until_; }
  std::int64_t steady_until() const { return steady_until_; }
  // Before this, nothing happens to the rank that it has not been told.
  std::int64_t horizon() const { return horizon_; }
  void forget_horizon() { horizon_ = 0; }

  // The program has made a call, which will return to `caller`.
  void enter(const char* function, const void* caller) {
    function_ = function;
    caller_ = caller;
    site_.reset();
  }
  // To be called before the rank does anything that another may notice.
  void await_output() {
    if (std::exchange(may_have_printed_, false)) process_->await_output();
  }

  void compute(std::int64_t picoseconds);
  // The rank has computed for so long since it last called `compute`, and lets others have a turn.
  void pause(std::int64_t picoseconds);
  // Returns when the simulation has passed the end of it.
  void sleep(std::int64_t picoseconds);
  // Makes sure that `knows_clock`, without the use of the heap.
  void learn_clock() {
    if (!knows_clock()) ask({.kind = shared::Event::Kind::ask_clock, .bare = true});
  }
  // For a rank that has failed: reports its last computation, however far ahead it is.
  void report_last();
  // A test or a probe has failed. The rank must know its clock.
  void poll();
  // For an event that takes no time.
  // These are inlined so that an event is put together in the stream. A copy would stall on its fresh fields.
  [[gnu::always_inline]] void report(const shared::Event& event) {
    if (polls_ != 0) flush_polls();
    write(event, site(), std::exchange(computation_, 0));
  }
  // For an event whose cost only the simulator knows.
  [[gnu::always_inline]] void report_costly(const shared::Event& event) {
    report(event);
    steady_until_ = -1;
    forget_horizon();
  }
  // Returns the answer's facts, if any, for the caller to free.
  shared::Parcel* ask(const shared::Event& question);

 private:
  shared::Site site() { return site_ ? *site_ : find_site(); }
  shared::Site find_site();
  void await_credit();
  shared::Event take_polls();
  void flush_polls();
  [[gnu::always_inline]] void write(const shared::Event& event, shared::Site site, std::int64_t computation) {
    if (events_since_mark_ == 0) await_credit();
    if (event.kind == shared::Event::Kind::send)
      bytes_since_mark_ += static_cast<std::uint64_t>(event.amount);
    const bool mark =
        ++events_since_mark_ >= rules().events_per_mark || bytes_since_mark_ > rules().bytes_per_mark;
    if (mark) {
      ++marks_;
      events_since_mark_ = 0;
      bytes_since_mark_ = 0;
    }
    shared::Event& entry = process_->next_event();
    entry = {.kind = event.kind,
             .protocol = event.protocol,
             .site = site,
             .deferred = event.deferred,
             .probing = event.probing,
             .mark = mark,
             .bare = event.bare,
             .seat = seat_,
             .computation = computation,
             .amount = event.amount,
             .slot = event.slot,
             .context = event.context,
             .peer = event.peer,
             .tag = event.tag};
    process_->commit_event();
  }

  Process* process_ = nullptr;
  shared::RankBlock* block_ = nullptr;
  const char* function_ = "";
  const void* caller_ = nullptr;
  std::int64_t clock_ = 0;
  std::int64_t steady_until_ = -1;
  std::int64_t horizon_ = 0;
  std::int64_t computation_ = 0;  // not yet reported
  std::int64_t polls_ = 0;        // likewise, each after `poll_computation_`
  std::int64_t poll_computation_ = 0;
  std::uint64_t bytes_since_mark_ = 0;
  std::uint32_t events_since_mark_ = 0;
  std::uint32_t marks_ = 0;
  std::uint32_t questions_ = 0;
  std::uint32_t seat_ = 0;
  std::uint16_t calls_unasked_ = 0;
  std::optional<shared::Site> site_;
  shared::Site poll_site_{};
  bool may_have_printed_ = true;
};

}  // namespace lapse::interface
