// Hosts that take turns in one thread, and hold a network to its contract.
#include "test/netsim/traffic.hpp"

#include <algorithm>
#include <deque>
#include <random>

#include "netsim/build.hpp"
#include "test/netsim/reference_network.hpp"

namespace lapse::test {
namespace {

using netsim::Message;
using whoa::never;
using whoa::Time;
using Mailboxes = std::vector<std::deque<whoa::Transport::Delivery>>;

void insist(bool holds, const char* what) {
  if (!holds) throw std::logic_error(what);
}

class Recorder : public netsim::Listener {
 public:
  explicit Recorder(Timings& timings) : timings_(timings) {}

  void arrives(Time time, const Message& message) override {
    note(timings_.arrivals, time, message);
    if (!message.ordered) return;
    auto& [last_time, last_sequence] = last_ordered_[{message.source, message.to}];
    insist(time >= last_time && message.sequence >= last_sequence, "an ordered message overtook another");
    last_time = time;
    last_sequence = message.sequence;
  }
  void departs(Time time, const Message& message) override { note(timings_.departures, time, message); }

 private:
  static void note(std::vector<std::int64_t>& times, Time time, const Message& message) {
    std::int64_t& place = times.at(message.cargo.as<std::size_t>());
    insist(place == 0, "a time was told twice");
    place = time.picoseconds;
  }

  Timings& timings_;
  std::map<std::pair<std::uint32_t, netsim::Node>, std::pair<Time, std::uint64_t>> last_ordered_;
};

class TestHost final : public whoa::Transport, public Recorder {
 public:
  TestHost(const netsim::Description& description, netsim::Partition partition, std::size_t here,
           Mailboxes& mailboxes, const Traffic& traffic, Timings& timings)
      : Recorder(timings),
        partition_(partition),
        here_(static_cast<whoa::Host>(here)),
        mailboxes_(mailboxes),
        traffic_(traffic),
        kernel_(*this),
        network_(netsim::build(description, partition, kernel_, *this)) {
    for (const Send& send : traffic) {
      if (partition.host_of(send.message.from) == here_) unsent_[send.message.source].push_back(send);
    }
  }

  whoa::Host here() const override { return here_; }
  std::size_t hosts() const override { return partition_.hosts(); }
  void send(whoa::Host to, whoa::Batch batch) override {
    mailboxes_[index(to)].push_back({here_, std::move(batch)});
  }
  std::optional<Delivery> receive() override {
    auto& mailbox = mailboxes_[index(here_)];
    if (mailbox.empty()) return std::nullopt;
    Delivery delivery = std::move(mailbox.front());
    mailbox.pop_front();
    return delivery;
  }

  void arrives(Time time, const Message& message) override {
    check_telling(time, message, message.to);
    Recorder::arrives(time, message);
  }
  void departs(Time time, const Message& message) override {
    check_telling(time, message, message.from);
    Recorder::departs(time, message);
  }

  // Runs as far ahead as is promised to be safe, and only then hands over a message of any source.
  void take_turn(std::mt19937_64& random) {
    kernel_.receive();
    const netsim::Lookahead lookahead = network_->lookahead();
    const Time limit = boldest_limit();
    while (kernel_.step(limit)) busy_ = true;
    if (!unsent_.empty() && (kernel_.now() >= limit || random() % 4 == 0)) {
      const auto source = std::next(unsent_.begin(), static_cast<std::ptrdiff_t>(random() % unsent_.size()));
      const Send& send = source->second.front();
      network_->send(send.start, send.message);
      Time& latest = latest_starts_.try_emplace(send.message.from).first->second;
      latest = std::max(latest, send.start);
      source->second.pop_front();
      if (source->second.empty()) unsent_.erase(source);
    }
    kernel_.send({.next = kernel_.next_event_time(),
                  .unprompted = earliest_unsent() + lookahead.remote,
                  .unforeseen = network_->relay_delay(),
                  .delays = std::vector(hosts(), never)});
  }

  bool has_traffic() const { return !unsent_.empty() || kernel_.next_event_time() != never; }
  bool busy() const { return busy_; }
  std::uint64_t events() const { return kernel_.events_handled(); }

 private:
  Time earliest_unsent() const {
    Time earliest = never;
    for (const auto& [source, sends] : unsent_) earliest = std::min(earliest, sends.front().start);
    return earliest;
  }

  Time boldest_limit() const {
    const netsim::Lookahead lookahead = network_->lookahead();
    Time limit = never;
    for (const auto& [source, sends] : unsent_) {
      for (const Send& send : sends) {
        if (send.start + lookahead.local >= limit) break;
        const auto latest = latest_starts_.find(send.message.from);
        const bool is_last = latest == latest_starts_.end() || latest->second < send.start;
        limit = std::min(limit, send.start + (is_last ? lookahead.onward : lookahead.local));
      }
    }
    return limit;
  }

  void check_telling(Time time, const Message& message, netsim::Node node) const {
    insist(partition_.host_of(node) == here_, "a time was told on the wrong host");
    insist(time >= kernel_.now(), "a time was told too late");
    const netsim::Lookahead lookahead = network_->lookahead();
    const Time least = partition_.host_of(message.from) == here_ ? lookahead.onward : lookahead.remote;
    insist(least >= whoa::tick, "there is no lookahead");
    insist(time >= traffic_[message.cargo.as<std::size_t>()].start + least, "a lookahead was overstated");
  }

  netsim::Partition partition_;
  whoa::Host here_;
  Mailboxes& mailboxes_;
  const Traffic& traffic_;
  whoa::Kernel kernel_;
  std::unique_ptr<netsim::Network> network_;
  std::map<std::uint32_t, std::deque<Send>> unsent_;  // by source
  std::map<netsim::Node, Time> latest_starts_;
  bool busy_ = false;
};

Timings blank_timings(const Traffic& traffic) {
  return {std::vector<std::int64_t>(traffic.size()), std::vector<std::int64_t>(traffic.size())};
}

}  // namespace

void add_message(Traffic& traffic, std::uint32_t from, std::uint32_t to, std::uint64_t bytes, Time start) {
  traffic.push_back({start,
                     {.from = netsim::Node{from},
                      .to = netsim::Node{to},
                      .bytes = netsim::Bytes{bytes},
                      .sequence = traffic.size(),
                      .source = from,
                      .ordered = true,
                      .report_departure = true,
                      .cargo = Message::Cargo(traffic.size())}});
}

Timings simulate(const netsim::Description& description, std::size_t nodes, const Traffic& traffic,
                 std::size_t hosts, std::uint64_t seed) {
  Timings timings = blank_timings(traffic);
  Mailboxes mailboxes(hosts);
  std::deque<TestHost> all;
  for (std::size_t host = 0; host < hosts; ++host) {
    all.emplace_back(description, netsim::Partition(nodes, hosts), host, mailboxes, traffic, timings);
  }
  std::mt19937_64 random(seed);
  const auto has_mail = [](const auto& mailbox) { return !mailbox.empty(); };
  // A turn ends by sending all that it has gathered, so nothing can hide elsewhere.
  for (std::size_t turns = 0;
       std::ranges::any_of(all, &TestHost::has_traffic) || std::ranges::any_of(mailboxes, has_mail);
       ++turns) {
    insist(turns < 10'000'000, "the hosts have stalled");
    all[random() % hosts].take_turn(random);
  }
  for (const TestHost& host : all) {
    timings.events += host.events();
    timings.busy_hosts += host.busy() ? 1 : 0;
  }
  return timings;
}

Timings simulate_plainly(const netsim::Description& description, std::size_t nodes, Traffic traffic) {
  Timings timings = blank_timings(traffic);
  Recorder recorder(timings);
  ReferenceNetwork network(description, nodes, recorder);
  // Backwards, since the order of sends with one start must not matter.
  std::ranges::sort(traffic, {},
                    [](const Send& send) { return std::pair(send.start, ~send.message.sequence); });
  for (const Send& send : traffic) {
    while (network.next_time() <= send.start) network.step();
    network.send(send.start, send.message);
  }
  while (network.next_time() != never) network.step();
  return timings;
}

}  // namespace lapse::test
