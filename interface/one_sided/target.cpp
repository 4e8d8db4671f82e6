#include "interface/one_sided/target.hpp"

#include "interface/datatypes/op.hpp"
#include "interface/datatypes/predefined.hpp"
#include "interface/one_sided/type_description.hpp"
#include "interface/one_sided/window.hpp"

namespace lapse::interface::one_sided {
namespace {

using Kind = Header::Kind;

// Packed elements, laid out as an array. Pairs have padding there.
std::vector<std::byte> as_array(Bytes packed, const Datatype& element) {
  const std::size_t count = packed.size() / element.size();
  std::vector<std::byte> array(count * element.extent());
  element.unpack(packed, array.data(), count);
  return array;
}

void accumulate(Bytes operand, const Items& data, const Op& op, const Datatype& element) {
  const std::size_t count = operand.size() / element.size();
  endpoint().charge_reduction(operand.size());
  if (data.contiguous() && element.contiguous(2)) {
    op.apply(operand.data(), data.first_byte(), count, element);
    return;
  }
  std::vector<std::byte> packed(data.bytes());
  pack(data, packed.data());
  std::vector<std::byte> values = as_array(packed, element);
  op.apply(as_array(operand, element).data(), values.data(), count, element);
  element.pack(values.data(), count, packed.data());
  unpack(packed, data);
}

void update(const Header& header, Bytes operand, const Items& data) {
  const auto operation = static_cast<Operation>(header.operation);
  if (header.kind == Kind::compare_and_swap) {
    const Bytes present(static_cast<const std::byte*>(data.address), data.bytes());
    if (std::ranges::equal(present, operand.last(data.bytes()))) unpack(operand.first(data.bytes()), data);
  } else if (operation == Operation::replace) {
    unpack(operand, data);
  } else if (operation != Operation::no_op) {
    accumulate(operand, data, Op(operation), predefined_datatypes()[header.element].type);
  }
}

}  // namespace

void Target::receive(int origin, Bytes message) {
  const bool takes_lock = header_of(message).takes_lock;
  if (has_writer_ && (takes_lock || postponed_.contains(origin))) {
    postponed_[origin].emplace_back(message.begin(), message.end());
    return;
  }
  serve(origin, message);
  grant_locks();
}

void Target::post(const Group& origins, bool announce) {
  if (origins_ >= 0) refuse(MPI_ERR_RMA_SYNC, "the last MPI_Win_post has not been ended by MPI_Win_wait");
  const std::vector<int> ranks = window_.ranks_of(origins);
  origins_ = origins.size();
  if (!announce) return;
  for (const int origin : ranks) window_.send(origin, {.kind = Kind::post});
}

void Target::check_exposed() const {
  if (origins_ < 0) refuse(MPI_ERR_RMA_SYNC, "no epoch was opened by MPI_Win_post");
}

bool Target::try_close() {
  if (completed_ < origins_) return false;
  completed_ -= std::exchange(origins_, -1);
  return true;
}

void Target::serve(int origin, Bytes message) {
  const Header& header = header_of(message);
  readers_ += header.takes_lock;
  switch (header.kind) {
    case Kind::lock_shared:
    case Kind::lock_exclusive:
      return waiters_.push_back({origin, header.kind == Kind::lock_exclusive});
    case Kind::unlock:
      if (!std::exchange(has_writer_, false)) --readers_;
      [[fallthrough]];
    case Kind::flush:
      return window_.send(origin, {.kind = Kind::reply});
    case Kind::complete:
      ++completed_;
      return;
    default:
      return access(origin, header, body_of(message));
  }
}

void Target::access(int origin, const Header& header, Bytes body) {
  const Ref<const Datatype> type = header.description == 0 ? &Datatype::of(MPI_BYTE) : rebuild(body);
  const std::optional<std::byte*> address = window_.memory.locate(header.displacement, header.count, *type);
  if (!address) {
    const std::string reason =
        window_.out_of_range(window_.comm().rank(), header.displacement, header.count * type->size());
    window_.send(origin, {.kind = header.kind == Kind::update ? Kind::failed_update : Kind::failed_reply},
                 reason.size(), [&](std::byte* to) { std::memcpy(to, reason.data(), reason.size()); });
    return;
  }
  const Items data{*address, header.count, type.get()};
  const Bytes operand = body.subspan(header.description);
  if (header.kind != Kind::update) {
    charge_packing(data);
    window_.send(origin, {.kind = Kind::reply}, data.bytes(), [&](std::byte* to) { pack(data, to); });
  }
  if (operand.empty()) return;
  charge_packing(data);
  update(header, operand, data);
}

void Target::grant_locks() {
  if (has_writer_) return;
  for (const auto& [origin, messages] : std::exchange(postponed_, {})) {
    for (const std::vector<std::byte>& message : messages) serve(origin, message);
  }
  // A reader passes a writer that must wait, since a reader that holds the lock may be waiting for it.
  for (auto waiter = waiters_.begin(); waiter != waiters_.end() && !has_writer_;) {
    const auto [origin, exclusive] = *waiter;
    if (exclusive && readers_ != 0) {
      ++waiter;
      continue;
    }
    waiter = waiters_.erase(waiter);
    has_writer_ = exclusive;
    readers_ += !exclusive;
    window_.send(origin, {.kind = Kind::reply});
  }
}

}  // namespace lapse::interface::one_sided
