// What a host notes of its ranks while a run is recorded. It only looks on, so it changes no time.
//
// Time that no entry covers is computation. How a rank's waits and polls are cut into entries depends on how
// often it had to ask, and so does the order of different ranks' entries, except that a cause comes before
// its effect.
#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "appsim/shared.hpp"
#include "whoa/time.hpp"

namespace lapse::appsim {

struct Operation;
struct Envelope;
struct RankState;
struct Reply;

struct Entry {
  enum class Kind : std::uint8_t {
    // What the rank does next, from `start` to `end`.
    work,      // inside the library, perhaps for no time
    send,      // of message `sequence`, with `amount` bytes, to `peer`
    post,      // of a receive. If message `sequence` of `peer` is there for it, it arrived at `amount`.
    polls,     // `amount` that fail, evenly spaced, each after some computation
    wait,      // for whatever later entries show
    received,  // message `sequence` of `peer`, with `amount` bytes. It arrives at `ready`.
    sent,      // the same for its own message, which was not eager
    filed,     // the same for a request to the file system
    note,      // the shared::Note `tag`, with the value `amount`, under the name in site `context`
    finish,
    // What happens to message `sequence` of `peer`, apart from the order of the rank's calls.
    matched,          // it is not eager, and arrived at `start`
    answered,         // the rank sends the go-ahead or the acknowledgement at `start`
    transmitted,      // the rank got the go-ahead at `ready`, and sends the data at `start`
    receive_dropped,  // nobody will wait for its receive
    send_dropped,     // or for its send
  };

  Kind kind{};
  shared::Event::Protocol protocol{};
  shared::Site site{};
  bool open = false;  // the rank may yet have to take part in a handshake
  shared::Rank rank{};
  shared::Rank peer = shared::any_source;
  std::int32_t tag = 0;
  std::uint32_t context = 0;
  whoa::Time start;
  whoa::Time ready;
  whoa::Time end;
  std::int64_t amount = 0;
  std::uint64_t sequence = 0;
};

class Journal {
 public:
  using Time = whoa::Time;

  // `when_full` must call `take`.
  Journal(Time poll_overhead, std::function<void()> when_full)
      : poll_overhead_(poll_overhead), when_full_(std::move(when_full)) {}

  // The rank's clock is at the start of the event.
  [[gnu::cold]] void calls(const RankState& rank, const shared::Event& event);
  // For the event last shown to `calls`, whose overhead is on the clock by now.
  [[gnu::cold]] void sends(const RankState& rank, const shared::Event& event);
  [[gnu::cold]] void posts(const RankState& rank, const Operation& receive);
  // These begin at the rank's clock.
  [[gnu::cold]] void waits(const RankState& rank, Time end);
  [[gnu::cold]] void completes(const RankState& rank, const Operation& operation);

  [[gnu::cold]] void matches(const RankState& rank, const Envelope& message);
  [[gnu::cold]] void replies(const RankState& rank, const Reply& reply, Time time);
  [[gnu::cold]] void drops(const RankState& rank, const Operation& operation);

  bool empty() const { return entries_.empty(); }
  std::vector<Entry> take() { return std::exchange(entries_, {}); }

 private:
  void add(const RankState& rank, Entry entry);

  Time poll_overhead_;
  std::function<void()> when_full_;
  std::vector<Entry> entries_;
  Time called_;
};

}  // namespace lapse::appsim
