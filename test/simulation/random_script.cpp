// A random program that cannot deadlock, whatever the timing.
//
// It runs in rounds. All ranks draw the same list of messages for a round, and each picks its own way
// through it. An *orderly* rank sends and receives by name, in the order of the list, and may block on
// each. A *chaotic* rank starts all its sends, and then takes its messages by a random mix of wildcards,
// named receives that those may rob, probes, tests and cancellations.
#include <algorithm>
#include <array>
#include <random>

#include "test/simulation/script.hpp"

namespace lapse::test {
namespace {

using Kind = Call::Kind;

class Dice {
 public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}
  int below(std::size_t bound) { return static_cast<int>(engine_() % bound); }
  bool one_in(std::size_t bound) { return below(bound) == 0; }
  template <class T>
  T among(std::initializer_list<T> choices) {
    return choices.begin()[below(choices.size())];
  }

 private:
  std::mt19937_64 engine_;
};

struct Message {
  int from;
  int to;
  int tag;
  std::int64_t bytes;
  bool synchronous;
};

struct Round {
  std::vector<Message> messages;
  int tag;  // of all its messages; `any` if they differ
  bool allows_chaos;
};

// A wildcard must not take a message of a later round, so chaos needs one tag, or the last round.
Round draw_round(Dice& common, int number, bool last, int size) {
  const bool one_tag = common.one_in(2);
  Round round{.tag = one_tag ? 10 * number : any, .allows_chaos = one_tag || last};
  const int hub = common.one_in(3) ? common.below(size) : any;
  for (int left = common.below(4 * static_cast<std::size_t>(size)); left > 0; --left) {
    round.messages.push_back({common.below(size), hub != any && !common.one_in(4) ? hub : common.below(size),
                              10 * number + (one_tag ? 0 : common.below(3)),
                              common.among({0, 8, 8, 8, 100, 1000, 1001, 9000}), common.one_in(6)});
  }
  return round;
}

// Round lengths make ties, which is where orders go wrong.
Call pause(Dice& dice, bool calm = false) {
  if (!calm && dice.one_in(5)) return {Kind::clock};
  return {.kind = Kind::compute, .amount = dice.among({0, 0, 0, 0, 500, 1000, 5000, dice.below(20000)})};
}

Call send(const Message& message) {
  return {message.synchronous ? Kind::issend : Kind::isend, message.to, message.tag, message.bytes};
}

Call on(Kind kind, const std::vector<int>& requests) { return {.kind = kind, .requests = requests}; }
Call on(Kind kind, int request) { return on(kind, std::vector{request}); }

Script orderly(const Round& round, int rank, Dice& dice, int& requests, bool calm) {
  std::vector<int> open;
  Call call;
  for (const Message& message : round.messages) {
    for (const bool sending : {true, false}) {
      if ((sending ? message.from : message.to) != rank) continue;
      co_yield pause(dice, calm);
      call = sending ? send(message) : Call{Kind::irecv, message.from, dice.one_in(3) ? any : message.tag};
      co_yield call;
      const int request = requests++;
      if (message.from != message.to && dice.one_in(3)) {
        co_yield on(Kind::wait_all, request);
      } else if (sending && dice.one_in(8)) {
        co_yield on(Kind::free, request);
      } else {
        open.push_back(request);
      }
    }
  }
  while (!open.empty()) {
    const Kind kind = calm ? Kind::wait_all
                           : dice.among({Kind::wait_all, Kind::wait_all, Kind::test_all, Kind::wait_any,
                                         Kind::test_any, Kind::wait_some, Kind::test_some});
    const Call between{.kind = Kind::compute, .amount = dice.among({0, 100, 3000})};
    call = on(kind, open);
    Reply reply = co_yield call;
    for (int tries = dice.below(200); reply.completions.empty() && tries > 0; --tries) {
      co_yield between;
      reply = co_yield call;
    }
    for (const Completion& done : reply.completions) std::erase(open, done.request);
    co_yield pause(dice, calm);
  }
}

// Blocking is safe only where some message that is still to come must end it.
Call chaotic_step(const Round& round, const std::vector<Message>& mine, const std::vector<int>& open,
                  bool catch_all, Dice& dice) {
  const Message& some = mine[dice.below(mine.size())];
  const int peer = dice.one_in(2) ? any : some.from;
  const int tag = round.tag != any || dice.one_in(2) ? round.tag : some.tag;
  if (open.empty() && dice.one_in(3)) return {Kind::probe, any, round.tag};
  if (dice.one_in(5)) return {Kind::iprobe, peer, tag};
  if (open.empty() || (open.size() < 5 && dice.one_in(2))) return {Kind::irecv, peer, tag};
  const int one = open[dice.below(open.size())];
  if (dice.one_in(5)) return on(Kind::cancel, one);
  if (catch_all && dice.one_in(2)) return on(dice.among({Kind::wait_any, Kind::wait_some}), open);
  return dice.one_in(3) ? on(Kind::test_all, one) : on(dice.among({Kind::test_any, Kind::test_some}), open);
}

Script chaotic(const Round& round, int rank, Dice& dice, int& requests) {
  std::vector<Message> mine;
  std::vector<int> sends;
  Call call;
  for (const Message& message : round.messages) {
    if (message.to == rank) mine.push_back(message);
    if (message.from != rank) continue;
    co_yield send(message);
    sends.push_back(requests++);
  }
  std::vector<int> open;
  std::vector<int> catch_alls;
  for (std::size_t received = 0; received < mine.size() || !open.empty();) {
    co_yield pause(dice);
    call = received < mine.size() ? chaotic_step(round, mine, open, !catch_alls.empty(), dice)
                                  : on(Kind::cancel, open.back());
    Reply reply = co_yield call;
    bool must_wait = call.kind == Kind::cancel;
    if (call.kind == Kind::irecv) {
      const bool catch_all = call.peer == any && call.tag == round.tag;
      must_wait = catch_all && open.empty() && dice.one_in(2);
      call.requests.assign(1, requests++);
      open.push_back(call.requests.front());
      if (catch_all) catch_alls.push_back(call.requests.front());
    }
    if (must_wait) {
      call.kind = Kind::wait_all;
      reply = co_yield call;
    }
    for (const Completion& done : reply.completions) {
      std::erase(catch_alls, done.request);
      if (std::erase(open, done.request) != 0 && !done.cancelled) ++received;
    }
  }
  co_yield on(Kind::wait_all, sends);
}

}  // namespace

Script random_script(std::uint64_t seed, int rank, int size) {
  Dice common(seed);
  Dice own(seed * 1000 + static_cast<std::uint64_t>(rank) + 1);
  // In a calm program only rank 0 asks questions, which lets the others' timelines grow long.
  const bool calm = common.one_in(4) && rank != 0;
  int requests = 0;
  for (int number = 0, rounds = 3 + common.below(8); number < rounds; ++number) {
    const Round round = draw_round(common, number, number + 1 == rounds, size);
    const bool is_chaotic = round.allows_chaos && !calm && own.one_in(2);
    Script part =
        is_chaotic ? chaotic(round, rank, own, requests) : orderly(round, rank, own, requests, calm);
    Reply reply;
    while (const Call* call = part.next(reply)) reply = co_yield *call;
  }
  const Call clock{Kind::clock};
  co_yield clock;
}

}  // namespace lapse::test
