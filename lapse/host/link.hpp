// The socket between lapse-run and a host. Either end learns of the other's death when it closes.
//
// lapse-run sends its standard streams and a Job. The host answers with the path of its segment, gets
// those of all hosts, and simulates. It then sends a Standstill, is released, and sends an Ending. In
// place of any of these it may send a failure.
#pragma once

#include <utility>
#include <variant>

#include "lapse/host/descriptor.hpp"
#include "lapse/host/job.hpp"

namespace lapse::host {

class LinkClosed : public std::runtime_error {
 public:
  LinkClosed() : std::runtime_error("a simulator process has died") {}
};

using SegmentPaths = std::vector<std::string>;
struct Release {};

class Link {
 public:
  // Each says which host it is from, so that lapse-run can keep them in order.
  struct Message {
    std::size_t host = 0;
    std::variant<Job, SegmentPaths, Release, Standstill, Ending, RunFailure> content;
  };

  explicit Link(Descriptor socket) : socket_(std::move(socket)) {}
  static Link connect(const std::string& address);

  int descriptor() const { return socket_.number(); }
  // A message has come, or the other end has closed.
  bool stirs(int milliseconds = 0) const;

  void send_standard_streams();
  void adopt_standard_streams();
  void send(Message message);
  Message receive();

 private:
  Descriptor socket_;
};

// Has an address that no file stands for, and accepts only this user's processes.
class Listener {
 public:
  Listener();

  const std::string& address() const { return address_; }
  int descriptor() const { return socket_.number(); }
  std::optional<Link> accept();

 private:
  Descriptor socket_;
  std::string address_;
};

}  // namespace lapse::host
