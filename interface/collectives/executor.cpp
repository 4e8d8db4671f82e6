// The steps of a schedule as sends, receives, copies and reductions.
#include "interface/collectives/executor.hpp"

#include <utility>

#include "interface/collectives/signature.hpp"

namespace lapse::interface::collectives {

Executor::Executor(const Collective& collective)
    : collective_(collective), signature_(signature_of(collective)) {}

Executor::~Executor() {
  for (Transfer* transfer : messages_) std::destroy_at(transfer);
}

void Executor::add(const Step& step) {
  switch (step.kind) {
    case Step::Kind::allocate:
      return allocate(step.region);
    case Step::Kind::send:
      return post_send(step);
    case Step::Kind::receive:
      return post_receive(step);
    case Step::Kind::wait:
      if (started_ != 0) endpoint_.wait_all(round());
      return end_round();
    case Step::Kind::copy:
      return copy_units(step);
    case Step::Kind::reduce:
      return reduce_units(step);
  }
}

void Executor::end_round() {
  for (Transfer* transfer : round())
    charge_packing(std::exchange(static_cast<Message*>(transfer)->unpacked_bytes, 0));
  started_ = 0;
}

std::optional<Error> Executor::truncation() const {
  if (overflow_.bytes == 0) return std::nullopt;
  return Error(MPI_ERR_TRUNCATE, text("rank ", overflow_.source, " sent ", overflow_.bytes,
                                      " bytes, but this rank's arguments leave room for only ",
                                      overflow_.room, "; the counts and datatypes of the ranks must agree"));
}

Storage Executor::storage(Buffer buffer) const {
  if (buffer == input_buffer) return collective_.input;
  if (buffer == output_buffer) return collective_.output;
  const Scratch& scratch = scratch_[buffer - first_scratch_buffer];
  return Storage::regular(scratch.base, scratch.units, scratch_count_, *scratch_type_);
}

// An operation sees scratch laid out, and aligned, as it sees the program's buffers.
void Executor::allocate(Region region) {
  const bool reduces = collective_.element != nullptr;
  scratch_type_ = reduces ? collective_.element : &Datatype::of(MPI_BYTE);
  scratch_count_ = reduces ? 1 : collective_.block_bytes;
  const Datatype& type = *scratch_type_;
  const MPI_Aint count = std::max<MPI_Aint>(static_cast<MPI_Aint>(region.count * scratch_count_), 1);
  const MPI_Aint last = (count - 1) * type.extent();

  // It covers the gaps too, since operations on C structures read and write their padding. The lower
  // bound may be far from the data, as with absolute addresses, and then the gaps are nobody's.
  const MPI_Aint true_upper = type.true_lower_bound() + type.true_extent();
  const MPI_Aint slack = std::abs(type.extent());
  const MPI_Aint lower =
      std::clamp(type.lower_bound(), type.true_lower_bound() - slack, type.true_lower_bound());
  const MPI_Aint upper = std::clamp(type.lower_bound() + type.extent(), true_upper, true_upper + slack);

  constexpr MPI_Aint alignment = alignof(std::max_align_t);
  const MPI_Aint begin = (lower + std::min<MPI_Aint>(last, 0)) & -alignment;
  const MPI_Aint end = upper + std::max<MPI_Aint>(last, 0);
  void* memory = arena_.allocate(std::max<MPI_Aint>(end - begin, 1), alignment);
  scratch_.at(region.buffer - first_scratch_buffer) = {Datatype::displaced(memory, -begin), region.count};
}

Executor::Message& Executor::idle_message() {
  if (started_ == messages_.size()) {
    if (messages_.empty()) messages_.reserve(2);
    messages_.push_back(messages_.get_allocator().new_object<Message>(*this));
  }
  return static_cast<Message&>(*messages_[started_]);
}

void Executor::post_send(const Step& step) {
  const Storage from = storage(step.region.buffer);
  const Load load = from.load(step.region);
  if (load.bytes == 0 && step.if_empty == IfEmpty::skip) return;
  charge_packing(load.scattered_bytes);

  Message& message = idle_message();
  const Address to = address_of(step.peer);
  if (step.region.buffer == input_buffer && collective_.element == nullptr)
    endpoint_.charge_refetch(load.bytes - load.scattered_bytes, to.peer);
  Draft draft = endpoint_.draft(load.bytes, to.peer);
  draft.signature = signature_;
  from.pack(step.region, draft.payload.data());
  endpoint_.send(message, draft, to, collective_.call.rank, SendMode::standard);
  if (message.active()) ++started_;
}

void Executor::post_receive(const Step& step) {
  if (step.if_empty == IfEmpty::skip && storage(step.region.buffer).load(step.region).bytes == 0) return;
  Message& message = idle_message();
  message.region = step.region;
  message.peer = step.peer;
  endpoint_.receive(message, address_of(step.peer));
  ++started_;
}

// It checks each message as it comes, since after a mismatch the rest of the round may never come.
void Executor::take(Message& message, std::span<const std::byte> payload) {
  const Storage to = storage(message.region.buffer);
  const Load load = to.load(message.region);
  check_fit(message.peer, message.receipt(), load.bytes);
  to.unpack(payload, message.region);
  message.unpacked_bytes = load.scattered_bytes;
}

void Executor::copy_units(const Step& step) {
  const Items from = items(step.source);
  const Items to = items(step.region);
  const int self = collective_.call.rank;
  // Programs older than MPI_IN_PLACE say that their own block is in place by sending none of it.
  if (from.bytes() == 0) return;
  check_fit(self, {.source = self, .bytes = from.bytes(), .signature = signature_}, to.bytes());
  collectives::copy(from, to);
  if (from.contiguous() && to.contiguous()) endpoint_.charge_copy(from.bytes());
  if (!from.contiguous()) charge_packing(from.bytes());
  if (!to.contiguous()) charge_packing(to.bytes());
}

void Executor::reduce_units(const Step& step) {
  const Items right = items(step.region);
  collective_.op->apply(items(step.source).address, right.address, right.count, *right.type);
  endpoint_.charge_reduction(right.bytes());
}

void Executor::check_fit(int peer, const Receipt& receipt, std::size_t room) {
  if (receipt.signature == signature_ && receipt.bytes == room) return;
  check_match(collective_, collective_.member(peer), receipt, room);
  if (receipt.bytes > room && overflow_.bytes == 0) overflow_ = {receipt.source, receipt.bytes, room};
}

void Executor::charge_packing(std::size_t bytes) {
  if (bytes != 0) endpoint_.charge_packing(bytes);
}

void run(const Collective& collective) {
  Executor executor(collective);
  collective.write_to(executor);
  if (const auto error = executor.truncation()) throw Error(*error);
}

}  // namespace lapse::interface::collectives
