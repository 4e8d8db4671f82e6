// The oracle for simulated times.
#include "test/simulation/reference.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <functional>
#include <list>
#include <map>

#include "appsim/noise.hpp"
#include "appsim/placement.hpp"
#include "test/netsim/reference_network.hpp"
#include "test/simulation/script.hpp"
#include "test/support/command.hpp"

namespace lapse::test {
namespace {

using appsim::Bytes;
using whoa::Time;
using Kind = Call::Kind;

enum Phase : std::uint8_t { envelope, clear_to_send, data, acknowledgement };

struct Request {
  int owner;
  int number;
  Call call;
  Time posted;
  std::uint64_t sequence = 0;  // how many sends came before
  bool rendezvous = false;
  bool needs_receipt = false;
  Time arrival;
  Request* partner = nullptr;
  bool instant = false;  // eager or cancelled: completing it is no business of the library's
  bool cancelled = false;
  Time ready = whoa::never;
  Time cost;
};

struct Cargo {
  Request* send;
};

struct Rank {
  Script script;
  double speed = 1;
  Call call;
  Reply reply;
  std::deque<Request> requests;
  std::list<Request*> posted;
  std::list<Request*> unexpected;
  std::vector<std::pair<Request*, Phase>> owed;
  std::vector<std::pair<Time, Time>> interrupts;  // when, and for how long
  std::map<netsim::Node, Time> connections;
  std::uint64_t sends = 0;
  bool has_turned_round = true;  // since its last send
  Time next_send;
  Time entered;
  Time inside_until{-1};
  bool blocked = false;
  bool finished = false;
};

bool accepts(const Call& receive, const Request& send) {
  return (receive.peer == any || receive.peer == send.owner) &&
         (receive.tag == any || receive.tag == send.call.tag);
}

bool goes_forwards(Phase phase) { return phase == envelope || phase == data; }

class Reference final : public netsim::Listener {
 public:
  Reference(const appsim::Target& target, int ranks, const std::string& program)
      : target_(target),
        library_(target.library),
        placement_(target.node, static_cast<std::size_t>(ranks), 1),
        network_(target.network, placement_.partition().nodes(), *this) {
    for (int rank = 0; rank < ranks; ++rank) {
      ranks_.push_back({make_script(program, rank, ranks)});
      for (const auto& [first, last, factor] : target.node.speeds) {
        if (first <= index(node(rank)) && index(node(rank)) <= last) ranks_.back().speed = factor;
      }
      int others = -1;
      for (int other = 0; other < ranks; ++other) others += node(other) == node(rank) ? 1 : 0;
      if (others != 0)
        ranks_.back().speed /= 1 + (target.node.slowdown - 1) * others / (target.node.ranks - 1);
      act(rank, Time{}, [this, rank] { compute(rank); });
    }
  }

  Observation run() {
    while (!actions_.empty() || network_.next_time() != whoa::never) {
      if (actions_.empty() || network_.next_time() <= std::get<0>(actions_.begin()->first)) {
        network_.step();
        continue;
      }
      const auto action = actions_.extract(actions_.begin());
      now_ = std::get<0>(action.key());
      action.mapped()();
    }
    if (!std::ranges::all_of(ranks_, &Rank::finished)) return {.deadlock = true};
    std::string logs;
    for (std::size_t rank = 0; rank < ranks_.size(); ++rank)
      logs += std::to_string(rank) + ": " + ranks_[rank].script.log() + '\n';
    return {sorted_lines(logs), last_finish_.picoseconds};
  }

  // At equal times messages come before ranks, by their source and then by its own count.
  void arrives(Time time, const netsim::Message& message) override {
    actions_.emplace(Key{time, 0, message.source, message.sequence}, [this, message] {
      deliver(*message.cargo.as<Cargo>().send, static_cast<Phase>(message.phase));
    });
  }
  void departs(Time time, const netsim::Message& message) override {
    actions_.emplace(Key{time, 0, message.source, message.sequence},
                     [this, message] { make_ready(*message.cargo.as<Cargo>().send); });
  }

 private:
  using Key = std::tuple<Time, int, std::uint32_t, std::uint64_t>;

  netsim::Node node(int rank) const { return placement_.node_of(static_cast<appsim::Rank>(rank)); }
  bool within_node(const Request& send) const {
    return target_.node.ranks > 1 && node(send.owner) == node(send.call.peer);
  }
  bool is_copy(const Request& send) const {
    return send.owner == send.call.peer && !library_.self_overhead.pieces.empty();
  }
  Time overhead(const Request& send, const appsim::Cost& far, const appsim::Cost& near) const {
    if (is_copy(send)) return {};
    return (within_node(send) && !near.pieces.empty() ? near : far).of(static_cast<Bytes>(send.call.amount));
  }
  Bytes size_of(const Request& send, Phase phase) const {
    return static_cast<Bytes>(
        phase == (send.rendezvous ? data : envelope) && !is_copy(send) ? send.call.amount : 0);
  }
  void act(int rank, Time time, std::function<void()> action) {
    actions_.emplace(Key{time, 1, rank, 0}, std::move(action));
  }

  // Runs the rank up to its next MPI call.
  void compute(int number, Time extra = {}) {
    Rank& rank = ranks_[number];
    std::int64_t instructions = 0;
    const Call* call = rank.script.next(std::exchange(rank.reply, {}));
    for (; call != nullptr && call->kind == Kind::compute; call = rank.script.next({}))
      instructions += call->amount;
    const Time length{std::llround(static_cast<double>(instructions) *
                                   (target_.node.instruction_picoseconds / rank.speed))};
    if (call != nullptr) rank.call = *call;
    work(number, length + extra, call == nullptr);
  }

  // Once the time is up, the rank makes up for the interrupts that it has taken meanwhile.
  void work(int number, Time length, bool last) {
    const Time end = end_of_computation(target_.node.noise, static_cast<appsim::Rank>(number), now_, length);
    act(number, end, [this, number, last, start = now_] {
      Rank& rank = ranks_[number];
      Time lost;
      for (const auto& [time, cost] : rank.interrupts) lost += start <= time && time < now_ ? cost : Time{};
      if (lost != Time{}) return work(number, lost, last);
      last ? finish(rank) : enter(number);
    });
  }

  void finish(Rank& rank) {
    rank.finished = true;
    last_finish_ = now_;
    stay(rank, whoa::never);
  }

  void enter(int number) {
    Rank& rank = ranks_[number];
    rank.entered = now_;
    switch (rank.call.kind) {
      case Kind::clock:
        rank.reply.picoseconds = now_.picoseconds;
        return compute(number, library_.clock_overhead);
      case Kind::isend:
      case Kind::issend:
        return start_send(number);
      case Kind::irecv:
        post(rank.requests.emplace_back(
            Request{number, static_cast<int>(rank.requests.size()), rank.call, now_, rank.sends}));
        return leave(number, now_);
      case Kind::cancel: {
        Request& receive = rank.requests[rank.call.requests.front()];
        if (rank.posted.remove(&receive) != 0) receive.instant = receive.cancelled = true;
        return compute(number);
      }
      case Kind::free:
        return compute(number);
      case Kind::probe:
      case Kind::iprobe:
        return probe(number);
      default:
        return complete(number);
    }
  }

  // The rank is inside MPI from now until then.
  void stay(Rank& rank, Time until) {
    rank.inside_until = until;
    for (const auto& [send, phase] : std::exchange(rank.owed, {})) transmit(*send, phase);
  }

  void leave(int number, Time time) {
    stay(ranks_[number], time);
    act(number, time, [this, number] { compute(number); });
  }

  void fail_or_block(int number, bool testing) {
    if (testing) return leave(number, now_ + library_.poll_overhead);
    ranks_[number].blocked = true;
    stay(ranks_[number], whoa::never);
  }

  void rouse(int number) {
    if (!std::exchange(ranks_[number].blocked, false)) return;
    act(number, now_,
        [this, number] { ranks_[number].call.kind == Kind::probe ? probe(number) : complete(number); });
  }

  void start_send(int number) {
    Rank& rank = ranks_[number];
    Request& send = rank.requests.emplace_back(
        Request{number, static_cast<int>(rank.requests.size()), rank.call, now_, rank.sends++});
    rank.has_turned_round = false;
    const auto bytes = static_cast<Bytes>(send.call.amount);
    const bool near = within_node(send);
    send.rendezvous = bytes > (near ? library_.node_eager_limit : library_.eager_limit);
    send.instant = !send.rendezvous && send.call.kind == Kind::isend;
    send.needs_receipt =
        send.instant && near && number != send.call.peer && bytes > library_.node_inline_limit;
    if (send.needs_receipt) send.instant = false;
    const Time start = std::max(now_, rank.next_send);
    const bool has_gap = !is_copy(send) && (!near || library_.node_send_overhead.pieces.empty());
    rank.next_send = has_gap ? start + library_.gap.of(bytes) : start;
    Time end = start + overhead(send, library_.send_overhead, library_.node_send_overhead);
    if (is_copy(send)) end += library_.self_overhead.of(bytes);
    Time connected;
    if (node(number) != node(send.call.peer)) {
      const std::uint64_t dice =
          appsim::scramble({library_.jitter_seed, static_cast<std::uint64_t>(number), send.sequence});
      if (library_.jitter != Time{})
        end.picoseconds += static_cast<std::int64_t>(dice % library_.jitter.picoseconds);
      connected =
          rank.connections.emplace(node(send.call.peer), end + library_.connection_time).first->second;
    }
    act(number, std::max(end, connected), [this, &send] { transmit(send, envelope); });
    leave(number, end);
  }

  void transmit(Request& send, Phase phase) {
    const bool forwards = goes_forwards(phase);
    network_.send(now_, {.from = node(forwards ? send.owner : send.call.peer),
                         .to = node(forwards ? send.call.peer : send.owner),
                         .bytes = size_of(send, phase),
                         .sequence = send.sequence,
                         .source = static_cast<std::uint32_t>(send.owner),
                         .phase = phase,
                         .ordered = phase == envelope,
                         .report_departure = phase == data,
                         .cargo = netsim::Message::Cargo(Cargo{&send})});
  }

  void owe(Rank& rank, Request& send, Phase phase) {
    if (library_.asynchronous_progress || now_ <= rank.inside_until) return transmit(send, phase);
    rank.owed.emplace_back(&send, phase);
  }

  void deliver(Request& send, Phase phase) {
    ranks_[goes_forwards(phase) ? send.call.peer : send.owner].interrupts.emplace_back(
        now_, library_.interrupt_overhead.of(size_of(send, phase)));
    if (phase == clear_to_send) return owe(ranks_[send.owner], send, data);
    if (phase != envelope) return make_ready(phase == data ? *send.partner : send);
    Rank& rank = ranks_[send.call.peer];
    send.arrival = now_;
    if (send.needs_receipt) owe(rank, send, acknowledgement);
    const auto receive =
        std::ranges::find_if(rank.posted, [&](Request* one) { return accepts(one->call, send); });
    if (receive == rank.posted.end()) {
      rank.unexpected.push_back(&send);
      return rouse(send.call.peer);
    }
    match(**receive, send);
    rank.posted.erase(receive);
  }

  void post(Request& receive) {
    Rank& rank = ranks_[receive.owner];
    const auto send =
        std::ranges::find_if(rank.unexpected, [&](Request* one) { return accepts(receive.call, *one); });
    if (send == rank.unexpected.end()) return rank.posted.push_back(&receive);
    match(receive, **send);
    rank.unexpected.erase(send);
  }

  void match(Request& receive, Request& send) {
    const auto bytes = static_cast<Bytes>(send.call.amount);
    receive.partner = &send;
    send.partner = &receive;
    receive.cost = overhead(send, library_.receive_overhead, library_.node_receive_overhead);
    if (!send.instant && !send.needs_receipt)
      owe(ranks_[receive.owner], send, send.rendezvous ? clear_to_send : acknowledgement);
    if (send.rendezvous) return;
    if (send.arrival < receive.posted) receive.cost += library_.copy_rate.time_for(bytes);
    make_ready(receive);
  }

  void make_ready(Request& request) {
    request.ready = now_;
    rouse(request.owner);
  }

  void probe(int number) {
    Rank& rank = ranks_[number];
    const auto send =
        std::ranges::find_if(rank.unexpected, [&](Request* one) { return accepts(rank.call, *one); });
    if (send == rank.unexpected.end()) return fail_or_block(number, rank.call.kind == Kind::iprobe);
    rank.reply.completions.push_back(
        {.source = (*send)->owner, .tag = (*send)->call.tag, .bytes = (*send)->call.amount});
    leave(number, now_);
  }

  void complete(int number) {
    Rank& rank = ranks_[number];
    const Kind kind = rank.call.kind;
    std::vector<Request*> done;
    for (const int at : rank.call.requests) {
      if (rank.requests[at].instant || rank.requests[at].ready <= now_) done.push_back(&rank.requests[at]);
    }
    const bool wants_all = kind == Kind::wait_all || kind == Kind::test_all;
    if (done.size() < (wants_all ? rank.call.requests.size() : 1)) {
      return fail_or_block(number,
                           kind == Kind::test_all || kind == Kind::test_any || kind == Kind::test_some);
    }
    if (kind == Kind::wait_any || kind == Kind::test_any) done.resize(1);
    for (const Request* request : done) rank.reply.completions.push_back(describe(*request));

    std::erase_if(done, [](const Request* request) { return request->instant; });
    if (done.empty()) return compute(number);
    std::ranges::sort(done, {}, &Request::ready);
    Time end = rank.entered;
    for (const Request* request : done) {
      end = std::max(end, request->ready) + request->cost;
      if (request->call.kind != Kind::irecv) continue;
      rank.connections.emplace(node(request->partner->owner), Time{});
      if (request->sequence == rank.sends) continue;
      end += overhead(*request->partner, library_.exchange_overhead, library_.node_exchange_overhead);
      if (node(request->partner->owner) != node(number) && !std::exchange(rank.has_turned_round, true))
        end += library_.turnaround_overhead;
    }
    leave(number, end);
  }

  static Completion describe(const Request& request) {
    if (request.call.kind != Kind::irecv || request.cancelled)
      return {.request = request.number, .cancelled = request.cancelled};
    const Request& send = *request.partner;
    return {request.number, send.owner, send.call.tag, send.call.amount,
            send.call.amount < 8 ? 0 : send.number};
  }

  const appsim::Target& target_;
  const appsim::Library& library_;
  appsim::Placement placement_;
  ReferenceNetwork network_;
  std::deque<Rank> ranks_;
  std::multimap<Key, std::function<void()>> actions_;
  Time now_;
  Time last_finish_;
};

}  // namespace

Observation run_reference(const appsim::Target& target, int ranks, const std::string& program) {
  return Reference(target, ranks, program).run();
}

}  // namespace lapse::test
