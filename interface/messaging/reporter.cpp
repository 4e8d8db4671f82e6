// Reports a rank's events to the simulator.
#include "interface/messaging/reporter.hpp"

#include <utility>

#include "interface/runtime/sites.hpp"

namespace lapse::interface {
namespace {

using Kind = shared::Event::Kind;

// The simulator reports a clock that has run out of range.
void add_saturating(std::int64_t& time, std::int64_t duration) {
  if (__builtin_add_overflow(time, duration, &time)) time = shared::never;
}

}  // namespace

void Reporter::connect(Process& process, std::uint32_t seat) {
  process_ = &process;
  seat_ = seat;
  block_ = &process.segment().rank(seat);
}

void Reporter::compute(std::int64_t picoseconds) {
  add_saturating(computation_, picoseconds);
  add_saturating(clock_, picoseconds);
  may_have_printed_ = true;
  // A rank that spins on its own answers must let the others run, and be seen to make progress.
  if (++calls_unasked_ == 0) steady_until_ = -1;
}

void Reporter::pause(std::int64_t picoseconds) {
  flush_polls();
  add_saturating(picoseconds, computation_);
  process_->write({.kind = Kind::pause, .seat = seat_, .amount = picoseconds});
  process_->pause(seat_);
}

void Reporter::sleep(std::int64_t picoseconds) {
  report({.kind = Kind::sleep, .amount = picoseconds});
  ask({.kind = Kind::ask_now, .bare = true});
}

void Reporter::report_last() {
  if (polls_ != 0) process_->write(take_polls());
  process_->write(
      {.kind = Kind::visit, .site = site(), .seat = seat_, .computation = std::exchange(computation_, 0)});
}

void Reporter::poll() {
  if (computation_ != poll_computation_) flush_polls();
  poll_computation_ = std::exchange(computation_, 0);
  if (polls_++ == 0) poll_site_ = site();
  add_saturating(clock_, rules().poll_overhead);
}

shared::Parcel* Reporter::ask(const shared::Event& question) {
  await_output();
  report(question);
  ++questions_;
  calls_unasked_ = 0;
  process_->stop(*block_, shared::Need::answer, [this] { return block_->answers.load() == questions_; });
  const shared::Answer& answer = block_->answer;
  clock_ = answer.clock;
  steady_until_ = answer.steady_until;
  if (!question.bare) horizon_ = answer.horizon;
  return answer.facts == 0 ? nullptr : segment().at<shared::Parcel>(answer.facts);
}

shared::Site Reporter::find_site() {
  site_ = caller_ == nullptr ? shared::Site::unknown : site_of_call(segment(), function_, caller_);
  block_->site.store(*site_, std::memory_order_relaxed);
  return *site_;
}

shared::Event Reporter::take_polls() {
  return {.kind = Kind::poll,
          .site = poll_site_,
          .seat = seat_,
          .computation = poll_computation_,
          .amount = std::exchange(polls_, 0)};
}

void Reporter::flush_polls() {
  if (polls_ != 0) write(take_polls(), poll_site_, poll_computation_);
}

void Reporter::await_credit() {
  process_->stop(*block_, shared::Need::credit,
                 [this] { return marks_ - block_->marks_passed.load() < rules().marks; });
}

}  // namespace lapse::interface
