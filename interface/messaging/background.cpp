// Keeps tasks and listeners going. Every decision is taken at a moment up to which the rank knows all that
// has happened, and from nothing later, so it does not depend on how much else the rank was told.
#include <algorithm>

#include "interface/messaging/endpoint.hpp"

namespace lapse::interface {
namespace {

using Kind = shared::Event::Kind;

class InCallback {
 public:
  explicit InCallback(Background& background) : background_(background) { background.in_callback = true; }
  InCallback(const InCallback&) = delete;
  InCallback& operator=(const InCallback&) = delete;
  ~InCallback() { background_.in_callback = false; }

 private:
  Background& background_;
};

}  // namespace

void Endpoint::watch(Task& task, Transfer& transfer) {
  if (!transfer.active()) return;
  transfer.watch_ = ++background().turns;
  background_->watched.try_emplace({transfer.ready_, transfer.watch_}, &transfer, &task);
  ++task.unfinished_;
}

void Endpoint::listen(Listener& listener, std::uint32_t context) {
  start_probing();
  listener.context_ = context;
  listener.letters_ = mailbox_.letters().count_arrived(context);
  background().listeners.push_back(&listener);
}

void Endpoint::stop_listening(Listener& listener) { std::erase(background().listeners, &listener); }

void Endpoint::hold(Transfer& transfer) {
  background();
  transfer.state_ = Transfer::State::held;
  transfer.ready_ = shared::never;
  transfer.receipt_ = {};
}

void Endpoint::release(Transfer& transfer, std::int64_t time) { set_ready(transfer, time); }

std::int64_t Endpoint::now() {
  if (!reporter_.knows_clock()) ask(Kind::ask_clock);
  return reporter_.clock();
}

void Endpoint::wait_until(const std::function<bool()>& done) {
  background();
  while (!done()) {
    idle(shared::never);
    progress();
  }
}

void Endpoint::poll() {
  progress();
  catch_up();
  reporter_.poll();
}

Background& Endpoint::background() {
  if (!background_) background_ = std::make_unique<Background>();
  return *background_;
}

bool Endpoint::has_work() const {
  return background_ && !background_->in_callback &&
         (!background_->watched.empty() || !background_->listeners.empty());
}

bool Endpoint::has_letters() const {
  return std::ranges::any_of(background_->listeners, [](const Listener* one) { return one->letters_ != 0; });
}

bool Endpoint::needs_background(Transfers transfers) const {
  return has_work() || std::ranges::any_of(transfers, [](const Transfer* transfer) {
           return transfer != nullptr && transfer->state_ == Transfer::State::held;
         });
}

void Endpoint::set_ready(Transfer& transfer, std::int64_t time) {
  if (transfer.watch_ != 0) {
    // It is absent if the round that is being served has taken it.
    if (auto entry = background_->watched.extract({transfer.ready_, transfer.watch_})) {
      entry.key().first = time;
      background_->watched.insert(std::move(entry));
    }
  }
  transfer.ready_ = time;
}

void Endpoint::note_letter(std::uint32_t context) {
  for (Listener* listener : background_->listeners) listener->letters_ += listener->context_ == context;
}

void Endpoint::catch_up() {
  while (!reporter_.knows_clock() || reporter_.clock() >= reporter_.horizon()) ask(Kind::ask_now);
}

// It may wake for something that is of no interest, but never too late.
void Endpoint::idle(std::int64_t until) {
  if (has_work()) {
    if (has_letters()) return;
    if (!background_->watched.empty()) until = std::min(until, background_->watched.begin()->first.first);
  }
  if (until > reporter_.clock()) ask(Kind::ask_any, until);
}

// Only what is due on entry is served, so that a stream of work cannot keep the rank from its own.
std::int64_t Endpoint::serve_due() {
  catch_up();
  const std::int64_t time = reporter_.clock();
  if (!has_work()) return time;
  serve_letters();
  advance_tasks(time);
  return time;
}

void Endpoint::serve_letters() {
  struct Letter final : Transfer {
    void deliver(std::span<const std::byte> payload) override { listener->serve(receipt(), payload); }
    Listener* listener = nullptr;
  };
  if (!has_letters()) return;
  const InCallback guard(*background_);
  std::vector<std::pair<Listener*, std::size_t>> due;
  for (Listener* one : background_->listeners) due.emplace_back(one, std::exchange(one->letters_, 0));
  Letter letter;
  Transfer* const transfer = &letter;
  for (const auto& [listener, letters] : due) {
    letter.listener = listener;
    for (std::size_t served = 0; served < letters; ++served) {
      receive(letter, {listener->context_, any_source, any_tag});
      wait_plainly({&transfer, 1});
    }
  }
}

void Endpoint::advance_tasks(std::int64_t time) {
  auto& watched = background_->watched;
  std::vector<std::pair<Transfer*, Task*>> due;
  for (; !watched.empty() && watched.begin()->first.first <= time; watched.erase(watched.begin()))
    due.push_back(watched.begin()->second);
  const InCallback guard(*background_);
  for (const auto& [transfer, task] : due) {
    transfer->watch_ = 0;
    wait_plainly({&transfer, 1});
    if (--task->unfinished_ == 0) task->advance();
  }
}

// If one task's messages are all that can happen, their order does not matter, and the rank can run ahead
// through the round as it would through a blocking collective's.
bool Endpoint::finish_sole_round() {
  auto& watched = background_->watched;
  if (!has_work() || !background_->listeners.empty()) return false;
  Task& task = *watched.begin()->second.second;
  if (task.unfinished_ != watched.size()) return false;
  std::vector<Transfer*> round;
  for (const auto& [order, entry] : watched) {
    if (entry.first->state_ == Transfer::State::held) return false;
    round.push_back(entry.first);
  }
  for (Transfer* transfer : round) transfer->watch_ = 0;
  watched.clear();
  task.unfinished_ = 0;
  const InCallback guard(*background_);
  wait_plainly(round);
  task.advance();
  return true;
}

// Returns a time at which one of the transfers can complete, and up to which the rank knows of them all.
std::int64_t Endpoint::serve_until_any(Transfers transfers) {
  for (std::int64_t time = -1;;) {
    std::int64_t first_ready = shared::never;
    bool all_held = true;
    for (const Transfer* transfer : transfers) {
      if (transfer == nullptr) continue;
      first_ready = std::min(first_ready, transfer->active() ? transfer->ready_ : 0);
      all_held = all_held && transfer->state_ == Transfer::State::held;
    }
    if (first_ready <= time) return time;
    if (all_held && first_ready == shared::never && finish_sole_round()) {
      time = 0;
      continue;
    }
    idle(first_ready);
    time = serve_due();
  }
}

void Endpoint::wait_all_serving(Transfers transfers) {
  std::vector<Transfer*> rest;
  std::ranges::copy_if(transfers, std::back_inserter(rest),
                       [](const Transfer* transfer) { return transfer != nullptr && transfer->active(); });
  while (!rest.empty() && needs_background(rest)) {
    const std::int64_t time = serve_until_any(rest);
    const auto ready = std::ranges::partition(rest, [&](const Transfer* one) { return one->ready_ > time; });
    wait_plainly(ready);
    rest.erase(ready.begin(), ready.end());
  }
  wait_plainly(rest);
}

void Endpoint::serve_until_letter(const Address& from) {
  while (has_work()) {
    if (mailbox_.letters().first_arrived(from) == nullptr) idle(shared::never);
    catch_up();
    const bool found = mailbox_.letters().first_arrived(from) != nullptr;
    serve_due();
    if (found) return;
  }
}

// The computation has really been done, but the simulator has yet to hear of it, and cannot have passed its
// start. So the rank can still answer each letter at the time when it arrived.
void Endpoint::compute_serving(std::int64_t picoseconds) {
  if (picoseconds == 0) return;
  const std::int64_t quiet_until = std::min(reporter_.horizon(), reporter_.steady_until());
  if (background_->listeners.empty() || (!has_letters() && picoseconds < quiet_until - reporter_.clock()))
    return reporter_.compute(picoseconds);
  // Letters that the rank has been told of would not interrupt it, so then it only asks for the time.
  const auto go_on = [this](std::int64_t more) {
    ask(has_letters() ? Kind::ask_busy : Kind::ask_computing, more);
  };
  for (go_on(picoseconds); reporter_.clock() < background_->computing_until; go_on(0)) {
    catch_up();
    serve_letters();
  }
}

}  // namespace lapse::interface
