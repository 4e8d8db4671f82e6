// Pairs a rank's receives with the parcels that reach it.
#include "interface/messaging/mailbox.hpp"

#include <limits>
#include <utility>

namespace lapse::interface {

void Mailbox::receive(Transfer& transfer) {
  Address& address = transfer.address_;
  if (address.peer != any_source && (deferred_.empty() || !could_be_robbed(address))) return post(transfer);
  // No earlier receive wants a message that has arrived and is still unexpected.
  if (const shared::Parcel* parcel = unexpected_.first_arrived(address)) {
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

Transfer* Mailbox::take_receive_for(const shared::Parcel& parcel) {
  for (auto at = posted_first_.before_begin(); std::next(at) != posted_first_.end(); ++at) {
    if (Transfer& next = *std::next(at); accepts(next.address_, parcel)) {
      posted_first_.erase_after(at);
      return &next;
    }
  }
  if (posted_.empty()) return nullptr;
  Transfer* receive = first_with(posted_, {parcel.context, parcel.source, parcel.tag});
  Transfer* wildcard =
      uses_any_tag_ ? first_with(posted_, {parcel.context, parcel.source, any_tag}) : nullptr;
  if (wildcard != nullptr && (receive == nullptr || wildcard->turn_ < receive->turn_)) receive = wildcard;
  if (receive != nullptr) posted_.erase(posted_.iterator_to(*receive));
  return receive;
}

Transfer* Mailbox::accept(shared::Parcel& parcel) {
  Transfer* receive = take_receive_for(parcel);
  if (receive == nullptr) {
    unexpected_.add(parcel);
    return nullptr;
  }
  receive->parcel_ = &parcel;
  receive->state_ = Transfer::State::matched;
  return receive;
}

Transfer* Mailbox::withdraw(Transfer& transfer, std::span<Transfer* const> others) {
  if (transfer.state_ != Transfer::State::matched) {
    Receives& receives = transfer.state_ == Transfer::State::deferred ? deferred_ : posted_;
    const std::size_t listed = posted_first_.size();
    posted_first_.remove_if([&](const Transfer& one) { return &one == &transfer; });
    if (posted_first_.size() == listed) receives.erase(receives.iterator_to(transfer));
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

Transfer* Mailbox::first_with(Receives& receives, const Address& address) {
  const auto found = receives.lower_bound({address.context, address.peer, address.tag, 0});
  return found != receives.end() && found->address_ == address ? &*found : nullptr;
}

bool Mailbox::could_be_robbed(const Address& address) {
  const auto by_one_from = [&](Rank peer) {
    if (address.tag != any_tag)
      return first_with(deferred_, {address.context, peer, address.tag}) ||
             first_with(deferred_, {address.context, peer, any_tag});
    const auto found = deferred_.lower_bound({address.context, peer, std::numeric_limits<int>::min(), 0});
    return found != deferred_.end() && found->address_.context == address.context &&
           found->address_.peer == peer;
  };
  return by_one_from(any_source) || by_one_from(address.peer);
}

void Mailbox::post(Transfer& transfer) {
  transfer.turn_ = turns_++;
  transfer.parcel_ = unexpected_.empty() ? nullptr : unexpected_.take(transfer.address_);
  transfer.state_ = transfer.parcel_ != nullptr ? Transfer::State::matched : Transfer::State::posted;
  if (transfer.parcel_ != nullptr) return;
  uses_any_tag_ = uses_any_tag_ || transfer.address_.tag == any_tag;
  constexpr std::size_t most_listed = 16;
  if (posted_.empty() && posted_first_.size() < most_listed) return posted_first_.push_back(transfer);
  posted_.insert(transfer);
}

}  // namespace lapse::interface
