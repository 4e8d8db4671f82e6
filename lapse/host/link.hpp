// The socket between lapse-run and a host. Either end learns of the other's death when it closes.
//
// A host introduces itself, and gets a Job, after lapse-run's standard streams if the link is local. It
// answers with the address of its segment, gets those of all hosts, and simulates. From then on it sends
// Output as it comes, obeys Orders, and tells of a Standstill or of Trouble. Its last message is an Ending.
#pragma once

#include <array>
#include <utility>
#include <variant>

#include "lapse/host/descriptor.hpp"
#include "lapse/host/gate.hpp"
#include "lapse/host/job.hpp"
#include "lapse/host/journal_page.hpp"
#include "lapse/host/neighbours.hpp"

namespace lapse::host {

class LinkClosed : public std::runtime_error {
 public:
  LinkClosed() : std::runtime_error("a simulator process has died") {}
};

struct Introduction {
  std::size_t host = 0;
  pid_t process = 0;
};

// A rank has failed.
struct Trouble {
  bool killed_from_outside = false;
};

// The outcome of a trial.
struct Advice {
  bool more_hosts_would_help = false;
};

// A piece of standard input, which is empty at the end. A host sends an empty one to ask for the next.
struct Input {
  std::string bytes;

  auto fields() { return std::tie(bytes); }
};

enum class Order {
  tell_progress,
  take_snapshot,
  pause,
  resume,
  release,    // the ranks from MPI_Finalize; the host ends when they have
  wind_down,  // and end
  hurry,      // the same, with no time for the ranks' last words
  end,        // at once
};

class Link {
 public:
  using Message = std::variant<Introduction, Job, SegmentAddresses, Order, Input, Output, Progress, Snapshot,
                               Standstill, Trouble, Advice, JournalPage, Ending>;

  explicit Link(Descriptor socket) : socket_(std::move(socket)) {}
  static Link connect(const std::string& address);

  int descriptor() const { return socket_.number(); }
  bool is_local() const;  // as opposed to TCP
  // A message has come, or the other end has closed.
  bool stirs(int milliseconds = 0) const;

  void send_standard_streams();
  std::array<Descriptor, 3> receive_standard_streams();
  void send(Message message);
  Message receive();

 private:
  Descriptor socket_;
};

// Accepts only this user's processes. A local one has an address that no file stands for; for a cluster it is
// a Gate.
class Listener {
 public:
  explicit Listener(bool for_cluster);

  const std::string& address() const { return gate_ ? gate_->address() : address_; }
  std::string secret() const { return gate_ ? gate_->secret() : ""; }
  int descriptor() const { return gate_ ? gate_->descriptor() : socket_.number(); }
  std::optional<Link> accept();

 private:
  std::optional<Gate> gate_;
  Descriptor socket_;
  std::string address_;
};

}  // namespace lapse::host
