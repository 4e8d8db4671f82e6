// One host's share of a parallel simulation: executes events in order, up to the halting time, and
// exchanges events, freight and promises with the other hosts.
#pragma once

#include <functional>
#include <queue>
#include <span>
#include <stdexcept>

#include "whoa/event_queue.hpp"
#include "whoa/synchroniser.hpp"

namespace lapse::whoa {

// An event came for a time that its host had already passed: some promise was too bold.
class LateEvent : public std::logic_error {
  using std::logic_error::logic_error;
};

class EndOfTime : public std::overflow_error {
 public:
  EndOfTime() : std::overflow_error("simulated time has passed its limit of 106 days") {}
};

class Kernel {
 public:
  explicit Kernel(Transport& transport);

  Host here() const { return here_; }
  std::size_t hosts() const { return outgoing_.size(); }
  Channel attach(Handler& handler);
  // In place of WHOA, on every host, before anything is sent.
  void synchronise_by(std::unique_ptr<Synchroniser> other) { synchroniser_ = std::move(other); }

  // Has the event handled on `host` when its time comes.
  void schedule(Host host, const Event& event);
  // The same, but an event for this host is put together where it will wait.
  template <class Content>
  void schedule(Host host, const Order& order, Channel channel, const Content& content) {
    if (host != here_ || order.time < now_ || order.time == never) [[unlikely]]
      return schedule(host, {order, channel, Event::Body(content)});
    Event& event = queue_.make_place(order);
    event.channel = channel;
    event.body.hold(content);
  }
  // For this host, and for a time that it may have passed. The model must see to it that nothing handled
  // since depends on the event, and that what follows from it is not overdue too.
  void schedule_overdue(const Event& event);
  // Has the event handled on `host` as soon as it gets there, ahead of its time. This suits news
  // whose effect does not depend on the order in which it is learnt.
  void announce(Host host, const Event& event);

  // Other hosts cannot foresee the answers that events from here will draw from them. While any may
  // come, this host must allow for them itself: `delay` is the least they take, or else `never`.
  void expect_replies(Time delay) { synchroniser_->expect_replies(delay); }

  // Freight is bytes with no time. It reaches its host before any event sent there after it.
  using Unloader = std::function<void(std::span<const std::byte>)>;
  void on_freight(Unloader unloader) { unloader_ = std::move(unloader); }
  void ship(Host host, std::span<const std::byte> freight);

  // Every event before this has been handled, and no more will come, overdue ones aside.
  Time now() const { return now_; }
  Time next_event_time() const { return overdue_.empty() ? queue_.next_time() : overdue_.top().order.time; }
  Time halting_time() const { return synchroniser_->halting_time(); }

  // Executes the next event if it lies before both the halting time and `limit`, the earliest that the
  // model may still schedule one unprompted. Otherwise lets time pass as far as is safe, and says no.
  bool step(Time limit);

  // A host that lags may pass the others by a whole lookahead. They wait meanwhile and then do the same, so
  // that only one works at a time. This is where to stop and let them know, so that all go on together, or
  // `never`.
  Time catching_up_time() const;

  // Takes in what other hosts have sent, and says whether there was anything.
  bool receive();
  // Sends what has gathered for other hosts, with the promises that follow from `outlook`.
  void send(const Outlook& outlook);

  bool exhausted() const { return synchroniser_->exhausted(); }
  const Synchroniser::Counts& protocol_counts() const { return synchroniser_->counts(); }
  std::uint64_t events_handled() const { return events_handled_; }
  // How many stretches of the given length it takes to cover the events so far. With the lookahead
  // for a length, that is about as many windows as several hosts would need.
  void count_stretches_of(Time length) { stretch_ = length; }
  std::uint64_t stretches() const { return stretches_; }

 private:
  enum class Record : std::uint64_t { scheduled, announced, freight };

  struct Later {
    bool operator()(const Event& one, const Event& other) const { return one.order > other.order; }
  };

  bool step_overdue(Time safe);
  void append(Host host, Record record, std::span<const std::byte> content);
  void unpack(Host from, std::span<const std::byte> records);
  void check(Host from, const Event& event) const;
  void handle(const Event& event);

  Transport& transport_;
  Host here_;
  std::unique_ptr<Synchroniser> synchroniser_;
  EventQueue queue_;
  std::priority_queue<Event, std::vector<Event>, Later> overdue_;
  std::vector<Handler*> handlers_;
  Unloader unloader_;
  std::vector<Batch> outgoing_;  // by host: records, to which `send` adds a closing Promise
  Time now_;
  std::uint64_t events_handled_ = 0;
  Time stretch_ = tick;
  Time stretch_end_;
  std::uint64_t stretches_ = 0;
};

}  // namespace lapse::whoa
