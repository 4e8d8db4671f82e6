// A rank's end of all its messages: starting and completing transfers. The calls whose results depend
// on time are in questions.cpp.
#include "interface/messaging/endpoint.hpp"

#include <cmath>

namespace lapse::interface {
namespace {

using Kind = shared::Event::Kind;
using Protocol = shared::Event::Protocol;

}  // namespace

Draft Endpoint::draft(std::size_t bytes, Rank to) {
  reporter_.await_output();
  shared::Header& segment = reporter_.process().segment_for(to);
  shared::Parcel* parcel = reporter_.process().allocate(segment, bytes);
  if (parcel == nullptr) {
    reporter_.process().fail(reporter_.seat(), 1,
                             "the messages under way do not fit in this machine's memory");
  }
  return {parcel->payload(), parcel, &segment};
}

void Endpoint::send(Transfer& transfer, const Draft& draft, const Address& to, int name, SendMode mode) {
  shared::Header& segment = reporter_.segment();
  shared::Parcel& parcel = *draft.parcel;
  const std::uint64_t bytes = parcel.bytes + draft.implied_bytes;
  const Rank self = reporter_.block().rank;
  parcel.sequence = sends_++;
  parcel.context = to.context;
  parcel.source = self;
  parcel.destination = to.peer;
  parcel.tag = to.tag;
  parcel.name = name;
  parcel.signature = draft.signature;
  reporter_.process().post(*draft.segment, &parcel);

  const bool same_node = segment.home(self).node == segment.home(to.peer).node;
  Protocol protocol = mode == SendMode::synchronous ? Protocol::synchronous : Protocol::eager;
  if (mode != SendMode::eager &&
      bytes > (same_node ? segment.rules.node_eager_limit : segment.rules.eager_limit))
    protocol = Protocol::rendezvous;
  if (bytes > segment.rules.node_inline_limit && same_node && to.peer != self &&
      protocol == Protocol::eager && mode != SendMode::eager)
    protocol = Protocol::receipt;
  transfer.receipt_ = {};
  if (protocol != Protocol::eager) {
    occupy_slot(transfer);
    transfer.state_ = Transfer::State::sending;
    transfer.synchronous_ = mode == SendMode::synchronous;
  }
  reporter_.report_costly({.kind = Kind::send,
                           .protocol = protocol,
                           .amount = static_cast<std::int64_t>(bytes),
                           .slot = transfer.slot_,
                           .context = to.context,
                           .peer = to.peer,
                           .tag = to.tag});
}

void Endpoint::receive(Transfer& transfer, const Address& from) {
  if (from.peer == any_source) start_probing();
  occupy_slot(transfer);
  transfer.address_ = from;
  transfer.receipt_ = {};
  transfer.synchronous_ = false;
  mailbox_.receive(transfer);
  reporter_.report({.kind = Kind::receive,
                    .deferred = transfer.state_ == Transfer::State::deferred,
                    .slot = transfer.slot_,
                    .context = from.context,
                    .peer = transfer.address_.peer,
                    .tag = transfer.address_.tag});
  // Its message may have arrived already, and the rank was not told of that.
  reporter_.forget_horizon();
}

void Endpoint::request_of_file_system(Transfer& transfer, shared::FileAction action, const Address& file,
                                      std::int64_t amount) {
  occupy_slot(transfer);
  transfer.state_ = Transfer::State::sending;
  transfer.receipt_ = {};
  // For these the rank must really wait. Through the others it runs ahead.
  transfer.synchronous_ = action == shared::FileAction::advance || action == shared::FileAction::lock;
  reporter_.report_costly({.kind = Kind::file,
                           .amount = amount,
                           .slot = transfer.slot_,
                           .context = file.context,
                           .peer = file.peer,
                           .tag = static_cast<std::int32_t>(action)});
}

void Endpoint::wait_all(Transfers transfers) {
  if (background_ && needs_background(transfers)) return wait_all_serving(transfers);
  wait_plainly(transfers);
}

// Nothing moves in the background meanwhile, so a held transfer's time must have come.
void Endpoint::wait_plainly(Transfers transfers) {
  const Transfer* last = nullptr;
  shared::PackedSlots earlier;
  bool must_ask = abandoned_deferred_ != 0;
  for (Transfer* transfer : transfers) {
    if (transfer == nullptr) continue;
    if (transfer->state_ == Transfer::State::held) transfer->state_ = Transfer::State::idle;
    if (!transfer->active()) continue;
    if (last != nullptr && !earlier.add(last->slot_)) {
      reporter_.report({.kind = Kind::await, .amount = earlier.number(), .slot = last->slot_});
      earlier = shared::PackedSlots();
    }
    last = transfer;
    // The simulator knows when a synchronous send is ready only once its receive has really been posted.
    must_ask = must_ask || transfer->state_ == Transfer::State::deferred ||
               (transfer->synchronous_ && transfer->ready_ == shared::never);
  }
  if (last == nullptr) return;
  reporter_.report_costly({.kind = Kind::wait, .amount = earlier.number(), .slot = last->slot_});
  if (must_ask) ask(Kind::ask_clock);
  for (Transfer* transfer : transfers) {
    if (transfer != nullptr && transfer->active()) complete(*transfer);
  }
}

void Endpoint::abandon(std::unique_ptr<Transfer> transfer) {
  if (!transfer->active()) return;
  reporter_.report({.kind = Kind::abandon, .slot = transfer->slot_});
  if (transfer->state_ == Transfer::State::deferred) {
    ++abandoned_deferred_;
  } else {
    vacate_slot(*transfer);
  }
  if (transfer->state_ == Transfer::State::sending) return;
  transfer->abandoned_ = true;
  settle_abandoned(transfer.release());
}

void Endpoint::charge_reduction(std::size_t bytes) {
  charge(static_cast<double>(bytes) * reporter_.rules().reduce_picoseconds_per_byte);
}

void Endpoint::charge_packing(std::size_t bytes) {
  charge(static_cast<double>(bytes) * reporter_.rules().pack_picoseconds_per_byte);
}

void Endpoint::charge_copy(std::size_t bytes) {
  charge(static_cast<double>(bytes) * reporter_.rules().copy_picoseconds_per_byte);
}

void Endpoint::charge_large_refetch(std::size_t bytes, Rank to) {
  shared::Header& segment = reporter_.segment();
  const Rank self = reporter_.block().rank;
  if (to != self && segment.home(self).node == segment.home(to).node)
    charge(static_cast<double>(bytes) * segment.rules.refetch_picoseconds_per_byte);
}

void Endpoint::complete(Transfer& transfer) {
  if (transfer.state_ == Transfer::State::posted) collect_parcels();
  while (transfer.state_ == Transfer::State::posted) await_parcels();
  vacate_slot(transfer);
  if (transfer.state_ == Transfer::State::matched) deliver(transfer);
  transfer.state_ = Transfer::State::idle;
}

void Endpoint::await_parcels() {
  reporter_.process().await_payload(reporter_.block());
  collect_parcels();
}

void Endpoint::collect_parcels() {
  if (reporter_.block().inbox.load() == 0) return;
  reporter_.segment().each_oldest_first(
      reporter_.process().empty_inbox(reporter_.block()),
      [this](shared::Parcel* parcel) { settle_abandoned(mailbox_.accept(*parcel)); });
}

// An abandoned receive owns itself, and ends as soon as it has its parcel.
void Endpoint::settle_abandoned(Transfer* transfer) {
  if (transfer == nullptr || !transfer->abandoned_ || transfer->state_ != Transfer::State::matched) return;
  const std::unique_ptr<Transfer> owned(transfer);
  deliver(*owned);
}

void Endpoint::deliver(Transfer& transfer) {
  shared::Parcel* parcel = transfer.parcel_;
  transfer.receipt_ = {parcel->name, parcel->tag, parcel->bytes, false, parcel->signature};
  transfer.deliver(parcel->payload());
  reporter_.process().free(parcel);
}

void Endpoint::charge(double picoseconds) {
  if (picoseconds >= 0.5) reporter_.report_costly({.kind = Kind::work, .amount = std::llround(picoseconds)});
}

void Endpoint::occupy_slot(Transfer& transfer) {
  if (vacant_slots_.empty()) {
    transfer.slot_ = static_cast<std::uint32_t>(slots_.size());
    slots_.push_back(&transfer);
  } else {
    transfer.slot_ = vacant_slots_.back();
    vacant_slots_.pop_back();
    slots_[transfer.slot_] = &transfer;
  }
  transfer.ready_ = shared::never;
}

void Endpoint::vacate_slot(const Transfer& transfer) {
  slots_[transfer.slot_] = nullptr;
  vacant_slots_.push_back(transfer.slot_);
}

}  // namespace lapse::interface
