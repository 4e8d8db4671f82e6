// One rank's part in a window as an origin: its access epochs, and the replies that it awaits. It keeps
// something only for the targets that the present epoch has touched.
#pragma once

#include <map>
#include <optional>
#include <set>

#include "interface/datatypes/reductions.hpp"
#include "interface/mpi/request.hpp"
#include "interface/one_sided/items.hpp"

namespace lapse::interface::one_sided {

// A put is an update that replaces, and a get is a fetch with no operation.
struct Access {
  Header::Kind kind = Header::Kind::update;
  Operation operation = Operation::replace;
  const Datatype* element = nullptr;  // if the operation needs to know
  int target = 0;
  MPI_Aint displacement = 0;
  Items data;  // at the target, so without an address
  std::optional<Items> operand;
  std::optional<Items> expected;
  std::optional<Items> result;
};

class Origin {
 public:
  explicit Origin(Window& window) : window_(window) {}

  // The request, if there is one, is finished when the origin's buffers are free and filled.
  void issue(const Access& access, const Ref<HeldRequest>& request);
  void receive(int target, Bytes message);

  void fence(bool opens_epoch);
  void start(const Group& targets, bool check);
  void complete();
  void lock(int target, bool exclusive, bool check);
  void unlock(int target);
  void lock_all(bool check);
  void unlock_all();
  // Without a target, all of them. A local flush does not wait for updates to be applied.
  void flush(std::optional<int> target, bool local);

  // Returns when all that was issued has been applied.
  void settle();
  // Why a target has refused an access since the last call, if one has.
  std::optional<std::string> take_failure() { return std::exchange(failure_, std::nullopt); }

 private:
  struct Awaited {
    std::optional<Items> result;
    Ref<const Datatype> kept_type;
    Ref<HeldRequest> request;
  };
  enum class LockAll { none, checked, unchecked };

  bool passive() const { return lock_all_ != LockAll::none || !locks_.empty(); }
  bool has_lock_on(int target) const { return lock_all_ != LockAll::none || locks_.contains(target); }
  void check_epoch(int target) const;
  void check_no_epoch(bool locks_may_be_held) const;
  void ask(int target, Header::Kind kind);
  void release(int target, bool really_locked);
  void confirm_all();
  void await_replies(std::optional<int> target);

  Window& window_;
  bool fenced_ = false;
  LockAll lock_all_ = LockAll::none;
  std::map<int, bool> locks_;                // whether the target knows of it
  std::optional<std::vector<int>> started_;  // the targets of MPI_Win_start, sorted
  std::multiset<int> posts_;                 // that no MPI_Win_start has used yet
  std::set<int> unconfirmed_;                // targets whose last update no reply will follow
  std::multimap<int, Awaited> awaited_;      // by target, oldest first
  std::optional<std::string> failure_;
};

}  // namespace lapse::interface::one_sided
