#include "interface/one_sided/origin.hpp"

#include "interface/api/bodies.hpp"
#include "interface/one_sided/type_description.hpp"
#include "interface/one_sided/window.hpp"

namespace lapse::interface::one_sided {
namespace {

using Kind = Header::Kind;

std::size_t bytes_in(const std::optional<Items>& items) { return items ? items->bytes() : 0; }

}  // namespace

void Origin::issue(const Access& access, const Ref<HeldRequest>& request) {
  const int target = access.target;
  const Items& data = access.data;
  if (target != MPI_PROC_NULL) check_epoch(target);
  if (target == MPI_PROC_NULL || data.bytes() == 0) return request ? request->finish() : void();
  window_.check_range(target, access.displacement, data);

  const bool plain = data.contiguous() && data.type->true_lower_bound() == 0;
  const std::vector<MPI_Aint> description = plain ? std::vector<MPI_Aint>() : describe(*data.type);
  const Bytes described = std::as_bytes(std::span(description));
  const Header header{.kind = access.kind,
                      .takes_lock = lock_all_ == LockAll::checked && locks_.try_emplace(target, true).second,
                      .operation = static_cast<std::uint8_t>(access.operation),
                      .element = static_cast<std::uint8_t>(access.element ? access.element->number : 0),
                      .description = described.size(),
                      .count = plain ? data.bytes() : data.count,
                      .displacement = access.displacement};
  if (target == window_.comm().rank()) endpoint().poll();
  if (access.result) {
    unconfirmed_.erase(target);
    awaited_.emplace(target, Awaited{access.result, access.result->type, request});
  } else {
    if (target != window_.comm().rank()) unconfirmed_.insert(target);
    if (request) request->finish();
  }
  if (access.operand) charge_packing(*access.operand);
  const std::size_t operand_bytes = bytes_in(access.operand);
  window_.send(target, header, described.size() + operand_bytes + bytes_in(access.expected),
               [&](std::byte* to) {
                 to = std::ranges::copy(described, to).out;
                 if (access.operand) pack(*access.operand, to);
                 if (access.expected) pack(*access.expected, to + operand_bytes);
               });
}

void Origin::receive(int target, Bytes message) {
  const Kind kind = header_of(message).kind;
  const Bytes body = body_of(message);
  if (kind == Kind::post) {
    posts_.insert(target);
    return;
  }
  Awaited awaited;
  if (kind != Kind::failed_update)
    awaited = std::move(awaited_.extract(awaited_.lower_bound(target)).mapped());
  if (kind != Kind::reply) {
    std::string reason(reinterpret_cast<const char*>(body.data()), body.size());
    if (awaited.request) {
      awaited.request->error.emplace(MPI_ERR_RMA_RANGE, reason).culprit = window_.handle();
    } else if (!failure_) {
      failure_ = std::move(reason);
    }
  } else if (awaited.result) {
    charge_packing(*awaited.result);
    unpack(body, *awaited.result);
  }
  if (awaited.request) awaited.request->finish();
}

// Nobody leaves the barrier before every origin has seen its own accesses applied.
void Origin::fence(bool opens_epoch) {
  if (window_.checks_epochs()) check_no_epoch(false);
  settle();
  mpi::barrier(window_.comm());
  fenced_ = opens_epoch;
}

void Origin::start(const Group& targets, bool check) {
  check_no_epoch(false);
  std::vector<int> ranks = window_.ranks_of(targets);
  std::ranges::sort(ranks);
  for (const int target : check ? ranks : std::vector<int>()) {
    endpoint().wait_until([&] { return posts_.contains(target); });
    posts_.erase(posts_.find(target));
  }
  started_ = std::move(ranks);
}

// The message follows the epoch's accesses, so the target needs no more than that.
void Origin::complete() {
  if (!started_) refuse(MPI_ERR_RMA_SYNC, "no epoch was opened by MPI_Win_start");
  for (const int target : *started_) {
    unconfirmed_.erase(target);
    window_.send(target, {.kind = Kind::complete});
  }
  started_.reset();
  endpoint().wait_until([&] { return awaited_.empty(); });
}

void Origin::lock(int target, bool exclusive, bool check) {
  check_no_epoch(true);
  if (!locks_.try_emplace(target, check).second)
    refuse(MPI_ERR_RMA_SYNC, "rank ", target, " is locked already");
  if (check) ask(target, exclusive ? Kind::lock_exclusive : Kind::lock_shared);
  await_replies(target);
}

void Origin::unlock(int target) {
  const auto found = locks_.find(target);
  if (found == locks_.end() || lock_all_ != LockAll::none)
    refuse(MPI_ERR_RMA_SYNC, "rank ", target, " was not locked by MPI_Win_lock");
  release(target, locks_.extract(found).mapped());
  await_replies(target);
}

// Other ranks are locked by the first access to each. This one may be reached by loads and stores.
void Origin::lock_all(bool check) {
  check_no_epoch(false);
  lock(window_.comm().rank(), false, check);
  // Other targets are locked by the first access to them, but loads and stores go unseen.
  for (int target = 0;
       check && window_.memory.flavor() == MPI_WIN_FLAVOR_SHARED && target < window_.comm().size();
       ++target) {
    if (target != window_.comm().rank()) lock(target, false, true);
  }
  lock_all_ = check ? LockAll::checked : LockAll::unchecked;
}

void Origin::unlock_all() {
  if (lock_all_ == LockAll::none) refuse(MPI_ERR_RMA_SYNC, "no epoch was opened by MPI_Win_lock_all");
  lock_all_ = LockAll::none;
  for (const auto& [target, really_locked] : std::exchange(locks_, {})) release(target, really_locked);
  confirm_all();
  await_replies(std::nullopt);
}

void Origin::flush(std::optional<int> target, bool local) {
  if (window_.checks_epochs() && !(target ? has_lock_on(*target) : passive()))
    throw Error(MPI_ERR_RMA_SYNC, target ? text("rank ", *target, " is not locked") : "no rank is locked");
  if (!local && !target) confirm_all();
  if (!local && target) release(*target, false);
  await_replies(target);
}

void Origin::settle() {
  confirm_all();
  endpoint().wait_until([&] { return awaited_.empty(); });
}

void Origin::check_epoch(int target) const {
  if (!window_.checks_epochs() || has_lock_on(target)) return;
  if (started_ ? std::ranges::binary_search(*started_, target) : fenced_) return;
  refuse(MPI_ERR_RMA_SYNC, "no epoch gives access to rank ", target,
         "; open one with MPI_Win_fence, MPI_Win_start or a lock");
}

// A fence is no obstacle, since it opens an epoch only if accesses follow it.
void Origin::check_no_epoch(bool locks_may_be_held) const {
  if (started_) refuse(MPI_ERR_RMA_SYNC, "the epoch of MPI_Win_start is still open");
  if (lock_all_ != LockAll::none) refuse(MPI_ERR_RMA_SYNC, "the epoch of MPI_Win_lock_all is still open");
  if (!locks_may_be_held && passive())
    refuse(MPI_ERR_RMA_SYNC, "rank ", locks_.begin()->first, " is still locked");
}

void Origin::ask(int target, Kind kind) {
  unconfirmed_.erase(target);
  awaited_.emplace(target, Awaited());
  window_.send(target, {.kind = kind});
}

void Origin::release(int target, bool really_locked) {
  if (really_locked || unconfirmed_.contains(target)) ask(target, really_locked ? Kind::unlock : Kind::flush);
}

void Origin::confirm_all() {
  while (!unconfirmed_.empty()) ask(*unconfirmed_.begin(), Kind::flush);
}

// With nothing to wait for it costs a poll, since programs spin on such calls.
void Origin::await_replies(std::optional<int> target) {
  const auto done = [&] { return target ? !awaited_.contains(*target) : awaited_.empty(); };
  if (done()) return endpoint().poll();
  endpoint().wait_until(done);
}

}  // namespace lapse::interface::one_sided
