// lapse-run's side of the conversation with the simulator processes.
#include "lapse/run/hosts.hpp"

#include <fmt/format.h>
#include <poll.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <set>

#include "lapse/run/failure_report.hpp"
#include "lapse/run/snapshot_report.hpp"

namespace lapse::run {
namespace {

using namespace std::chrono_literals;
using host::Order;

constexpr auto progress_interval = 500ms;
constexpr auto prompt_delay = 100ms;
constexpr auto patience = 4s;
constexpr int tick_milliseconds = 100;
constexpr std::size_t input_piece = 32 << 10;  // which a socket always has room for

// A job in the background would be stopped for reading from its terminal.
bool may_read_input() {
  const pid_t foreground = tcgetpgrp(STDIN_FILENO);
  return foreground < 0 || foreground == getpgrp();
}

}  // namespace

Hosts::Hosts(const std::filesystem::path& program, std::size_t count, const Cluster& cluster,
             const host::Job& job, Console& console)
    : job_(job),
      console_(console),
      limits_(job),
      signals_(!job.debugger.empty()),
      listener_(std::in_place, !cluster.members.empty()),
      launcher_(program, count, cluster, *listener_, !job.debugger.empty()),
      peers_(count),
      on_trial_(job.on_trial),
      next_progress_(Clock::now() + progress_interval) {
  if (cluster.members.empty()) return;
  const std::vector<std::size_t> shares = cluster.spread(count);
  auto peer = peers_.begin();
  for (std::size_t member = 0; member < shares.size(); ++member) {
    for (std::size_t left = shares[member]; left > 0; --left) peer++->machine = cluster.members[member].name;
  }
}

void Hosts::start() {
  if (started_) return;
  const std::vector<host::SegmentAddresses> own = gather(&Peer::addresses);
  listener_.reset();
  for (Peer& peer : peers_) {
    host::SegmentAddresses addresses(peers_.size());
    for (std::size_t other = 0; other < peers_.size(); ++other) {
      if (peers_[other].machine == peer.machine) addresses[other] = own[other].at(0);
    }
    send(peer, addresses);
  }
  started_ = true;
}

bool Hosts::outgrows_one_host() {
  start();
  const Peer& only = peers_.front();
  wait_until([&] { return only.advice || only.standstill || troubled_; });
  if (only.advice && only.advice->more_hosts_would_help && !troubled_) return true;
  end_trial();
  return false;
}

void Hosts::end_trial() {
  on_trial_ = false;
  print(std::exchange(withheld_, {}));
}

std::vector<host::Standstill> Hosts::simulate() {
  start();
  return gather(&Peer::standstill);
}

std::vector<host::Snapshot> Hosts::take_snapshots() {
  wait_briefly_until([this] { return !snapshot_wanted_; });
  for (Peer& peer : peers_) peer.snapshot.reset();
  order(Order::take_snapshot);
  wait_briefly_until([this] { return all_have(&Peer::snapshot); });
  std::vector<host::Snapshot> snapshots;
  snapshots.reserve(peers_.size());
  for (Peer& peer : peers_) snapshots.push_back(std::move(peer.snapshot).value_or(host::Snapshot()));
  return snapshots;
}

std::vector<host::Ending> Hosts::release() {
  order(Order::release);
  wait_until([this] { return all_have(&Peer::ending) || troubled_; });
  if (troubled_) {
    abandon(farewell_);
    const auto stands = [](const Peer& peer) { return peer.ending && peer.ending->result_stands; };
    if (!std::ranges::all_of(peers_, stands)) fail();
  }
  console_.show_everything();
  std::vector<host::Ending> endings;
  endings.reserve(peers_.size());
  for (const Peer& peer : peers_) endings.push_back(*peer.ending);
  return endings;
}

void Hosts::abandon(Order farewell) {
  order(farewell);
  wait_briefly_until([this] {
    return std::ranges::all_of(peers_, [](const Peer& peer) { return !peer.link || peer.ending; });
  });
  console_.show_everything();
}

void Hosts::await_debugger() {
  while (!job_.debugger.empty() && peers_.front().link && signal_ == 0) attend(-1);
}

template <class Answer>
bool Hosts::all_have(std::optional<Answer> Peer::* answer) const {
  return std::ranges::all_of(peers_, [&](const Peer& peer) { return (peer.*answer).has_value(); });
}

template <class Answer>
std::vector<Answer> Hosts::gather(std::optional<Answer> Peer::* answer) {
  wait_until([&] { return all_have(answer) || troubled_; });
  if (troubled_) fail();
  std::vector<Answer> answers;
  answers.reserve(peers_.size());
  for (const Peer& peer : peers_) answers.push_back(*(peer.*answer));
  return answers;
}

void Hosts::wait_until(const std::function<bool()>& done) {
  while (!done()) {
    attend(tick_milliseconds);
    if (signal_ != 0 || lost_ || own_failure_ || Clock::now() >= deadline_) fail();
    keep_user_informed();
  }
}

void Hosts::wait_briefly_until(const std::function<bool()>& done) {
  const int earlier_signal = std::exchange(signal_, 0);
  for (auto deadline = Clock::now() + patience; !done() && signal_ == 0 && Clock::now() < deadline;) {
    if (attend(tick_milliseconds)) deadline = Clock::now() + patience;
  }
  if (earlier_signal != 0) signal_ = earlier_signal;
}

// Says whether a host had something to say.
bool Hosts::attend(int milliseconds) {
  std::vector<pollfd> watched{{signals_.descriptor(), POLLIN},
                              {listener_ ? listener_->descriptor() : -1, POLLIN}};
  std::vector<host::Output> printed;
  bool heard = false;
  // Output that another host's has caused is then in the same batch as that, or in a later one.
  for (int rounds = 0; rounds < 16; ++rounds, milliseconds = 0) {
    watched.resize(2);
    for (const Peer& peer : peers_) watched.push_back({peer.link ? peer.link->descriptor() : -1, POLLIN});
    for (const host::Link& link : strangers_) watched.push_back({link.descriptor(), POLLIN});
    watched.push_back({hungry_ != nullptr && may_read_input() ? STDIN_FILENO : -1, POLLIN});
    if (poll(watched.data(), watched.size(), milliseconds) <= 0) break;
    if (watched.back().revents != 0) pass_on_input();
    for (std::size_t host = 0; host < peers_.size(); ++host) {
      if (watched[2 + host].revents == 0) continue;
      hear(host, printed);
      heard = true;
    }
    for (std::size_t stranger = strangers_.size(); stranger-- > 0;) {
      if (watched[2 + peers_.size() + stranger].revents != 0) welcome(stranger);
    }
    if (auto link = watched[1].revents != 0 ? listener_->accept() : std::nullopt)
      strangers_.push_back(std::move(*link));
    while (const int signal = watched[0].revents != 0 ? signals_.take() : 0) obey(signal);
  }
  std::ranges::sort(printed, {}, &host::Output::stamp);
  if (on_trial_) {
    std::ranges::move(printed, std::back_inserter(withheld_));
  } else {
    print(printed);
  }
  if (snapshot_wanted_ && all_have(&Peer::snapshot)) {
    snapshot_wanted_ = false;
    std::vector<host::Snapshot> snapshots;
    snapshots.reserve(peers_.size());
    for (Peer& peer : peers_) snapshots.push_back(std::move(*peer.snapshot));
    console_.say("what the ranks are doing:" + describe_ranks(snapshots));
  }
  return heard;
}

void Hosts::print(const std::vector<host::Output>& printed) try {
  for (const host::Output& output : printed) console_.print(output);
  if (!printed.empty()) last_output_ = Clock::now();
} catch (const host::RunFailure& failure) {
  own_failure_ = failure;
}

void Hosts::welcome(std::size_t stranger) try {
  host::Link link = std::move(strangers_[stranger]);
  strangers_.erase(strangers_.begin() + static_cast<std::ptrdiff_t>(stranger));
  const auto introduction = std::get<host::Introduction>(link.receive());
  if (link.is_local()) link.send_standard_streams();
  Peer& peer = peers_.at(introduction.host);
  peer.link = std::move(link);
  peer.process = introduction.process;
  send(peer, job_);
} catch (const host::LinkClosed&) {
  lost_ = true;
}

void Hosts::hear(std::size_t host, std::vector<host::Output>& printed) try {
  Peer& peer = peers_[host];
  host::Link::Message message = peer.link->receive();
  const auto keep = [&]<class Answer>(std::optional<Answer>& answer) {
    if (auto* content = std::get_if<Answer>(&message)) answer = std::move(*content);
  };
  if (auto* output = std::get_if<host::Output>(&message))
    return restamp(peer, printed.emplace_back(std::move(*output)));
  if (std::holds_alternative<host::Input>(message)) hungry_ = &peer;
  if (auto* page = std::get_if<host::JournalPage>(&message)) return reader_(host, std::move(*page));
  keep(peer.addresses);
  keep(peer.standstill);
  keep(peer.snapshot);
  keep(peer.progress);
  keep(peer.advice);
  keep(peer.ending);
  const auto* trouble = std::get_if<host::Trouble>(&message);
  if (troubled_ || (trouble == nullptr && (!peer.ending || peer.ending->failure.reason.empty()))) return;
  troubled_ = host;
  if (trouble != nullptr) farewell_ = trouble->killed_from_outside ? Order::hurry : Order::wind_down;
} catch (const host::LinkClosed&) {
  peers_[host].link.reset();
  if (peers_[host].ending) return;
  lost_ = true;
  if (!failing_) lost_hosts_.push_back(host);
}

// Each machine's clock has an origin of its own. The quickest message so far shows it best.
void Hosts::restamp(Peer& peer, host::Output& output) {
  if (peer.machine.empty()) return;
  const std::int64_t seen = Clock::now().time_since_epoch().count() - output.stamp;
  std::int64_t& offset = clock_offsets_.try_emplace(peer.machine, seen).first->second;
  offset = std::min(offset, seen);
  output.stamp = peer.last_stamp = std::max(output.stamp + offset, peer.last_stamp + 1);
}

void Hosts::pass_on_input() {
  std::string bytes(input_piece, '\0');
  const ssize_t size = read(STDIN_FILENO, bytes.data(), bytes.size());
  if (size < 0 && (errno == EAGAIN || errno == EINTR)) return;
  bytes.resize(static_cast<std::size_t>(std::max<ssize_t>(size, 0)));
  send(*std::exchange(hungry_, nullptr), host::Input{std::move(bytes)});
}

void Hosts::obey(int signal) {
  if (Signals::ends_the_run(signal)) {
    signal_ = signal;
    console_.hurry();
  } else if (signal == SIGCHLD) {
    // The end of a lone host shows on its link, after all that it has sent.
    const bool awaited = std::ranges::any_of(peers_, [](const Peer& peer) { return !peer.ending; });
    if (awaited && (peers_.size() > 1 || peers_.front().process == 0) && launcher_.has_ended()) lost_ = true;
  } else if (signal == SIGTSTP) {
    if (started_) order(Order::pause);
    Signals::stop_self();
    if (started_) order(Order::resume);
  } else if (!started_) {
    console_.say("the simulator processes are starting");
  } else if (!std::exchange(snapshot_wanted_, true)) {
    for (Peer& peer : peers_) peer.snapshot.reset();
    order(Order::take_snapshot);
  }
}

void Hosts::keep_user_informed() {
  const Clock::time_point now = Clock::now();
  if (console_.has_prompt() && now >= last_output_ + prompt_delay) console_.show_prompt();
  if (all_have(&Peer::progress)) {
    host::Progress all{whoa::never};
    for (Peer& peer : peers_) {
      const host::Progress one = *std::exchange(peer.progress, std::nullopt);
      all = {std::min(all.time, one.time), all.memory_bytes + one.memory_bytes};
    }
    console_.show_progress(all);
  }
  if (now < next_progress_ || !started_ || !job_.debugger.empty() || !console_.shows_progress()) return;
  next_progress_ = now + progress_interval;
  order(Order::tell_progress);
}

void Hosts::order(Order order) {
  for (Peer& peer : peers_) {
    if (!peer.ending) send(peer, order);
  }
}

void Hosts::send(Peer& peer, const host::Link::Message& message) try {
  if (peer.link) peer.link->send(message);
} catch (const host::LinkClosed&) {  // NOLINT(bugprone-empty-catch): `hear` finds that too, after the host's
                                     // last words
}

void Hosts::fail() {
  failing_ = true;
  listener_.reset();
  strangers_.clear();
  end_trial();
  if (const int signal = signal_; signal != 0) {
    const std::string ranks = started_ && !lost_ && signal != SIGHUP ? describe_ranks(take_snapshots()) : "";
    abandon(Order::end);
    throw host::RunFailure(128 + signal, fmt::format("stopped by signal {} ({}){}{}", signal,
                                                     strsignal(signal), ranks.empty() ? "" : ":", ranks));
  }
  if (Clock::now() >= deadline_ && !lost_ && !troubled_ && !own_failure_) {
    const std::string ranks = started_ ? ":" + describe_ranks(take_snapshots()) : "";
    abandon(Order::end);
    throw host::RunFailure(ETIMEDOUT, "stopped by --timeout" + ranks);
  }
  const bool lost_first = lost_ && !troubled_;
  abandon(lost_first ? Order::end : farewell_);
  if (own_failure_) throw *own_failure_;
  if (!lost_first && peers_[*troubled_].ending) {
    const Peer* first = &peers_[*troubled_];
    for (const Peer& peer : peers_) {
      if (peer.ending && !peer.ending->failure.reason.empty() &&
          peer.ending->failure.time < first->ending->failure.time)
        first = &peer;
    }
    const host::Failure& failure = first->ending->failure;
    throw host::RunFailure(failure.status,
                           (first->machine.empty() ? "" : fmt::format("on {}, ", first->machine)) +
                               describe(failure) + limits_.advice(failure.signal));
  }
  // A link closes just before its process is seen to end.
  if (peers_.size() == 1) wait_briefly_until([this] { return launcher_.has_ended(); });
  throw host::RunFailure(1, describe_loss() + launcher_.last_words() + limits_.advice(0));
}

std::string Hosts::describe_loss() const {
  if (lost_hosts_.empty())
    return started_ ? "the simulator processes have died" : "the simulator processes did not start";
  const std::size_t first = lost_hosts_.front();
  if (peers_[first].machine.empty())
    return fmt::format("a simulator process has died (host {}, process {})", first, peers_[first].process);
  std::set<std::string> machines;
  for (const std::size_t host : lost_hosts_) machines.insert(peers_[host].machine);
  return fmt::format("lost {}: a simulator process has died, or its machine no longer answers",
                     fmt::join(machines, ", "));
}

}  // namespace lapse::run
