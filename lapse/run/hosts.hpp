// lapse-run's side of the conversation with the simulator processes. None outlives the object.
//
// While it waits for them it passes on their output, obeys signals and shows progress. If the run fails
// or is stopped, it brings all hosts to an end, so that no output is lost, and throws host::RunFailure.
#pragma once

#include <functional>
#include <map>

#include "lapse/host/link.hpp"
#include "lapse/run/console.hpp"
#include "lapse/run/launcher.hpp"
#include "lapse/run/limits.hpp"
#include "lapse/run/signals.hpp"

namespace lapse::run {

class Hosts {
 public:
  using Clock = std::chrono::steady_clock;

  // If `cluster` has no members, they run here.
  Hosts(const std::filesystem::path& program, std::size_t count, const Cluster& cluster, const host::Job& job,
        Console& console);

  void give_up_at(Clock::time_point deadline) { deadline_ = deadline; }

  using Reader = std::function<void(std::size_t host, host::JournalPage page)>;
  void on_journal_page(Reader reader) { reader_ = std::move(reader); }

  // For a job that is on trial: runs its start, and says whether to begin again on more hosts. If so,
  // nothing of it has been shown.
  bool outgrows_one_host();

  // These return each host's answer, in order.
  std::vector<host::Standstill> simulate();
  std::vector<host::Snapshot> take_snapshots();
  std::vector<host::Ending> release();

  // Ends a run whose ranks will not finish.
  void abandon(host::Order order);
  void await_debugger();

 private:
  struct Peer {
    std::optional<host::Link> link;  // empty before the introduction, and once closed
    pid_t process = 0;
    std::string machine;  // empty unless there is a cluster
    std::int64_t last_stamp = 0;
    std::optional<host::SegmentAddresses> addresses;
    std::optional<host::Standstill> standstill;
    std::optional<host::Snapshot> snapshot;
    std::optional<host::Progress> progress;
    std::optional<host::Advice> advice;
    std::optional<host::Ending> ending;
  };

  template <class Answer>
  bool all_have(std::optional<Answer> Peer::* answer) const;
  template <class Answer>
  std::vector<Answer> gather(std::optional<Answer> Peer::* answer);
  void wait_until(const std::function<bool()>& done);
  // Gives up when the hosts have been silent for some seconds, or on a signal to end.
  void wait_briefly_until(const std::function<bool()>& done);
  bool attend(int milliseconds);
  void start();
  void print(const std::vector<host::Output>& printed);
  void end_trial();
  void welcome(std::size_t stranger);
  void hear(std::size_t host, std::vector<host::Output>& printed);
  void restamp(Peer& peer, host::Output& output);
  void pass_on_input();
  void obey(int signal);
  void keep_user_informed();
  void order(host::Order order);
  void send(Peer& peer, const host::Link::Message& message);
  [[noreturn]] void fail();
  std::string describe_loss() const;

  const host::Job& job_;
  Console& console_;
  Reader reader_;
  LimitWatch limits_;
  Signals signals_;
  std::optional<host::Listener> listener_;
  Launcher launcher_;
  std::vector<Peer> peers_;
  std::vector<host::Link> strangers_;  // have yet to say which host they are
  bool on_trial_;
  std::vector<host::Output> withheld_;  // meanwhile
  bool started_ = false;
  bool snapshot_wanted_ = false;
  Clock::time_point next_progress_;
  Clock::time_point last_output_;
  Peer* hungry_ = nullptr;                             // has asked for standard input
  std::map<std::string, std::int64_t> clock_offsets_;  // by machine

  // What ends the run early.
  int signal_ = 0;
  Clock::time_point deadline_ = Clock::time_point::max();
  std::optional<std::size_t> troubled_;
  host::Order farewell_ = host::Order::end;
  std::optional<host::RunFailure> own_failure_;
  bool lost_ = false;
  std::vector<std::size_t> lost_hosts_;  // before the others were told to end
  bool failing_ = false;
};

}  // namespace lapse::run
