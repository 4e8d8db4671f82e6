// Pairs a rank's receives with the parcels that reach it.
#include "interface/messaging/mailbox.hpp"

#include <algorithm>
#include <utility>

namespace lapse::interface {
namespace {

bool accepts(const Address& address, const shared::Parcel& parcel) {
  return address.context == parcel.context && (address.peer == any_source || address.peer == parcel.source) &&
         (address.tag == any_tag || address.tag == parcel.tag);
}

}  // namespace

void Mailbox::receive(Transfer& transfer) {
  Address& address = transfer.address_;
  if (address.peer != any_source && !could_be_robbed(address)) return post(transfer);
  // No earlier receive wants a message that has arrived and is still unexpected.
  if (const shared::Parcel* parcel = first_arrived(address)) {
    address = {parcel->context, parcel->source, parcel->tag};
    return post(transfer);
  }
  transfer.state_ = Transfer::State::deferred;
  transfer.turn_ = turns_++;
  deferred_.insert(transfer);
}

void Mailbox::resolve(Transfer& deferred, Rank source, int tag) {
  deferred_.erase(deferred_.iterator_to(deferred));
  deferred.address_.peer = source;
  deferred.address_.tag = tag;
  post(deferred);
}

Transfer* Mailbox::accept(shared::Parcel& parcel) {
  for (auto receive = posted_.lower_bound({parcel.context, parcel.source, 0});
       receive != posted_.end() && receive->address_.peer == parcel.source; ++receive) {
    if (!accepts(receive->address_, parcel)) continue;
    posted_.erase(receive);
    receive->parcel_ = &parcel;
    receive->state_ = Transfer::State::matched;
    return &*receive;
  }
  unexpected_.emplace(Key{parcel.context, parcel.source, parcel.sequence}, Letter{&parcel, std::nullopt});
  return nullptr;
}

Transfer* Mailbox::withdraw(Transfer& transfer, std::span<Transfer* const> others) {
  if (transfer.state_ != Transfer::State::matched) {
    Receives& receives = transfer.state_ == Transfer::State::deferred ? deferred_ : posted_;
    receives.erase(receives.iterator_to(transfer));
    return nullptr;
  }
  shared::Parcel* parcel = transfer.parcel_;
  for (std::uint64_t turn = transfer.turn_;;) {
    Transfer* heir = nullptr;
    for (Transfer* other : others) {
      if (other == nullptr || other->state_ != Transfer::State::matched || other->turn_ <= turn) continue;
      if (!accepts(other->address_, *parcel) || other->parcel_->sequence < parcel->sequence) continue;
      if (heir == nullptr || other->turn_ < heir->turn_) heir = other;
    }
    if (heir == nullptr) return accept(*parcel);
    std::swap(heir->parcel_, parcel);
    turn = heir->turn_;
  }
}

bool Mailbox::note_arrival(std::uint32_t context, Rank source, std::uint64_t sequence) {
  const auto found = unexpected_.find({context, source, sequence});
  if (found == unexpected_.end()) return false;
  found->second.arrival = arrived_.insert(arrived_.end(), found->second.parcel);
  return true;
}

const shared::Parcel* Mailbox::first_arrived(const Address& address) const {
  const auto found =
      std::ranges::find_if(arrived_, [&](const auto* parcel) { return accepts(address, *parcel); });
  return found == arrived_.end() ? nullptr : *found;
}

std::size_t Mailbox::count_arrived(std::uint32_t context) const {
  return std::ranges::count(arrived_, context, &shared::Parcel::context);
}

bool Mailbox::could_be_robbed(const Address& address) const {
  return std::any_of(deferred_.begin(), deferred_.end(), [&](const Transfer& earlier) {
    const Address& other = earlier.address_;
    return other.context == address.context && (other.peer == any_source || other.peer == address.peer) &&
           (other.tag == any_tag || address.tag == any_tag || other.tag == address.tag);
  });
}

void Mailbox::post(Transfer& transfer) {
  const Address& address = transfer.address_;
  transfer.turn_ = turns_++;
  for (auto found = unexpected_.lower_bound({address.context, address.peer, 0});
       found != unexpected_.end() && std::get<Rank>(found->first) == address.peer; ++found) {
    const auto [parcel, arrival] = found->second;
    if (!accepts(address, *parcel)) continue;
    if (arrival) arrived_.erase(*arrival);
    unexpected_.erase(found);
    transfer.parcel_ = parcel;
    transfer.state_ = Transfer::State::matched;
    return;
  }
  transfer.state_ = Transfer::State::posted;
  posted_.insert(transfer);
}

}  // namespace lapse::interface
