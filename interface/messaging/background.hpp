// Work that goes on behind the program's back. There are three pieces, all driven by the Endpoint:
//
//   Task       has transfers under way, as a nonblocking collective has
//   Listener   answers whatever other ranks send to a context, as the target of a window does
//   a held transfer   has no message, and completes when it is told to. See `Endpoint::hold`, and
//              `HeldRequest` in interface/mpi/request.hpp, which shows one to the program.
//
// Their callbacks may start transfers, charge work, read the clock and release held transfers. They must
// not throw, and should not wait: nothing else in the background moves until they return.
#pragma once

#include <map>
#include <utility>
#include <vector>

#include "interface/messaging/transfer.hpp"

namespace lapse::interface {

// Works in rounds, which go on whenever the rank waits, tests or probes:
//
//   endpoint().receive(incoming_, from);
//   endpoint().send(outgoing_, draft, to, name, SendMode::standard);
//   endpoint().watch(*this, incoming_);
//   endpoint().watch(*this, outgoing_);
//   if (!watching()) ...   // all were complete at once, as eager sends are, so `advance` will not be called
//
// It must stay alive, and in place, while it is watching.
class Task {
 public:
  Task() = default;
  Task(const Task&) = delete;
  Task& operator=(const Task&) = delete;
  virtual ~Task() = default;

  bool watching() const { return unfinished_ != 0; }

 protected:
  // All that it watched is complete. It may start another round, or end, and even delete itself.
  virtual void advance() = 0;

 private:
  friend class Endpoint;
  std::size_t unfinished_ = 0;
};

// Gets every message of a context, in order of arrival, between `Endpoint::listen` and `stop_listening`.
// Like a network card it serves while the program computes too, without making the computation longer.
// What it does to memory then follows all of that computation's loads and stores. Send to it with
// `SendMode::eager`. While a rank has a listener its calls are questions, which are slow to simulate.
class Listener {
 public:
  Listener() = default;
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;
  virtual ~Listener() = default;

 protected:
  // Neither this nor a task's `advance` may start or stop a listener.
  virtual void serve(const Receipt& receipt, std::span<const std::byte> payload) = 0;
  // The rank is in MPI_Finalize, after which it serves nobody. This is its last chance to wait for others.
  virtual void before_finish() {}

 private:
  friend class Endpoint;
  std::uint32_t context_ = 0;
  std::size_t letters_ = 0;  // arrived, and not yet served
};

// The endpoint's record of them, which most ranks never need.
struct Background {
  using Order = std::pair<std::int64_t, std::uint64_t>;  // when it is ready, and when it was watched

  std::map<Order, std::pair<Transfer*, Task*>> watched;
  std::vector<Listener*> listeners;
  std::uint64_t turns = 0;
  std::int64_t computing_until = 0;
  bool in_callback = false;
};

}  // namespace lapse::interface
