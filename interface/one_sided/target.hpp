// One rank's part in a window as the target of others: it applies their accesses, and keeps its lock.
#pragma once

#include <list>
#include <map>
#include <vector>

#include "interface/api/types.hpp"
#include "interface/one_sided/message.hpp"

namespace lapse::interface::one_sided {

class Target {
 public:
  explicit Target(Window& window) : window_(window) {}

  void receive(int origin, Bytes message);

  // An exposure epoch. `try_close` ends it if all its origins have called MPI_Win_complete.
  void post(const Group& origins, bool announce);
  void check_exposed() const;
  bool try_close();

 private:
  struct Waiter {
    int origin;
    bool exclusive;
  };

  void serve(int origin, Bytes message);
  void access(int origin, const Header& header, Bytes body);
  void grant_locks();

  Window& window_;

  int readers_ = 0;
  bool has_writer_ = false;
  std::list<Waiter> waiters_;
  // What came from origins in MPI_Win_lock_all while there was a writer. They do not queue with the waiters,
  // since they may have taken their lock long before those asked.
  std::map<int, std::vector<std::vector<std::byte>>> postponed_;

  int origins_ = -1;  // of the exposure epoch, if there is one
  int completed_ = 0;
};

}  // namespace lapse::interface::one_sided
