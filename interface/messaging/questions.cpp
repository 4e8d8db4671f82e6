// The calls whose results depend on time. The simulator only supplies facts and a horizon. The rank
// decides from them, and asks again when they do not suffice, so how often it asks changes nothing.
#include <algorithm>
#include <limits>

#include "interface/messaging/endpoint.hpp"

namespace lapse::interface {
namespace {

using Kind = shared::Event::Kind;

constexpr std::size_t all = std::numeric_limits<std::size_t>::max();

Receipt receipt_for(const shared::Parcel& parcel) { return {parcel.name, parcel.tag, parcel.bytes}; }

}  // namespace

void Endpoint::start(std::int64_t since_epoch) { ask(Kind::start, since_epoch); }

void Endpoint::finish() {
  if (background_) {
    for (Listener* listener : std::vector(background_->listeners)) listener->before_finish();
  }
  ask(Kind::finish);
}

bool Endpoint::test_all(Transfers transfers) {
  progress();
  for (;; ask(Kind::ask_now)) {
    bool decided = true;
    for (const Transfer* transfer : transfers) {
      const Verdict verdict = transfer == nullptr ? Verdict::yes : can_complete_now(*transfer);
      if (verdict == Verdict::no) {
        reporter_.poll();
        return false;
      }
      decided = decided && verdict == Verdict::yes;
    }
    if (decided) break;
  }
  wait_plainly(transfers);
  return true;
}

std::size_t Endpoint::wait_any(Transfers transfers) { return complete_some(transfers, 1, true).front(); }

std::optional<std::size_t> Endpoint::test_any(Transfers transfers) {
  const auto places = complete_some(transfers, 1, false);
  return places.empty() ? std::nullopt : std::optional(places.front());
}

std::vector<std::size_t> Endpoint::wait_some(Transfers transfers) {
  return complete_some(transfers, all, true);
}

std::vector<std::size_t> Endpoint::test_some(Transfers transfers) {
  return complete_some(transfers, all, false);
}

Receipt Endpoint::probe(const Address& from) {
  start_probing();
  if (background_) serve_until_letter(from);
  const shared::Parcel* parcel = nullptr;
  while ((parcel = mailbox_.letters().first_arrived(from)) == nullptr) ask(Kind::ask_letter, 0, from);
  reporter_.report({.kind = Kind::visit});
  return receipt_for(*parcel);
}

std::optional<Receipt> Endpoint::try_probe(const Address& from) {
  start_probing();
  progress();
  while (mailbox_.letters().first_arrived(from) == nullptr) {
    if (reporter_.knows_clock() && reporter_.clock() < reporter_.horizon()) {
      reporter_.poll();
      return std::nullopt;
    }
    ask(Kind::ask_now);
  }
  reporter_.report({.kind = Kind::visit});
  return receipt_for(*mailbox_.letters().first_arrived(from));
}

void Endpoint::cancel(Transfer& transfer) {
  if (!transfer.active() || transfer.state_ == Transfer::State::sending ||
      transfer.state_ == Transfer::State::held)
    return;
  ask(Kind::ask_now);
  reporter_.report({.kind = Kind::cancel, .slot = transfer.slot_});
  ask(Kind::ask_clock);
}

Endpoint::Verdict Endpoint::can_complete(const Transfer& transfer, std::int64_t time) const {
  if (!transfer.active() || transfer.ready_ <= time) return Verdict::yes;
  const bool sure = transfer.ready_ != shared::never || time < reporter_.horizon() ||
                    transfer.state_ == Transfer::State::held;
  return sure && reporter_.knows_clock() ? Verdict::no : Verdict::unknown;
}

Endpoint::Verdict Endpoint::can_complete_now(const Transfer& transfer) const {
  return can_complete(transfer, reporter_.clock());
}

// The first `most` transfers that can complete at `time`, if the rank knows enough to tell.
std::optional<std::vector<std::size_t>> Endpoint::completable(Transfers transfers, std::size_t most,
                                                              std::int64_t time) const {
  std::vector<std::size_t> places;
  for (std::size_t place = 0; place < transfers.size() && places.size() < most; ++place) {
    if (transfers[place] == nullptr) continue;
    const Verdict verdict = can_complete(*transfers[place], time);
    if (verdict == Verdict::unknown) return std::nullopt;
    if (verdict == Verdict::yes) places.push_back(place);
  }
  return places;
}

std::vector<std::size_t> Endpoint::complete_some(Transfers transfers, std::size_t most, bool waiting) {
  if (!waiting) {
    progress();
  } else if (background_ && needs_background(transfers)) {
    serve_until_any(transfers);
  }
  std::optional<std::vector<std::size_t>> places;
  while (!places) {
    std::int64_t first_ready = waiting ? shared::never : 0;
    for (const Transfer* transfer : transfers) {
      if (transfer != nullptr) first_ready = std::min(first_ready, transfer->active() ? transfer->ready_ : 0);
    }
    const std::int64_t time = std::max(reporter_.clock(), first_ready);
    // To go on at a later time, the rank must also know that no transfer is ready sooner.
    if (time == reporter_.clock() || time < reporter_.horizon()) places = completable(transfers, most, time);
    if (!places) ask(first_ready == 0 ? Kind::ask_now : Kind::ask_next, first_ready);
  }
  if (places->empty()) {
    reporter_.poll();
  } else if (places->size() == 1) {
    wait_plainly(transfers.subspan(places->front(), 1));
  } else {
    std::vector<Transfer*> chosen;
    for (const std::size_t place : *places) chosen.push_back(transfers[place]);
    wait_plainly(chosen);
  }
  return std::move(*places);
}

void Endpoint::start_probing() {
  // Earlier horizons did not speak for unexpected messages.
  if (!probing_) reporter_.forget_horizon();
  probing_ = true;
}

void Endpoint::ask(Kind kind, std::int64_t until, const Address& sought) {
  shared::Parcel* facts = reporter_.ask({.kind = kind,
                                         .probing = probing_,
                                         .amount = until,
                                         .context = sought.context,
                                         .peer = sought.peer,
                                         .tag = sought.tag});
  collect_parcels();
  if (facts == nullptr) return;
  const auto* first = reinterpret_cast<const shared::Fact*>(facts->payload().data());
  for (const shared::Fact& fact : std::span(first, facts->bytes / sizeof *first)) learn(fact);
  reporter_.segment().free(facts);
}

void Endpoint::learn(const shared::Fact& fact) {
  using enum shared::Fact::Kind;
  if (fact.kind == arrived) {
    // News that went by way of a third host can overtake its parcel.
    while (
        !mailbox_.letters().note_arrival(fact.subject, fact.source, static_cast<std::uint64_t>(fact.value)))
      await_parcels();
    if (background_) note_letter(fact.subject);
    return;
  }
  if (fact.kind == computing) {
    background_->computing_until = fact.value;
    return;
  }
  Transfer& transfer = *slots_[fact.subject];
  if (fact.kind == ready) {
    set_ready(transfer, fact.value);
  } else if (fact.kind == pointer) {
    transfer.receipt_.bytes = static_cast<std::size_t>(fact.value);
  } else if (fact.kind == cancelled) {
    settle_abandoned(mailbox_.withdraw(transfer, slots_));
    vacate_slot(transfer);
    transfer.state_ = Transfer::State::idle;
    transfer.receipt_.cancelled = true;
  } else {
    mailbox_.resolve(transfer, fact.source, fact.tag);
    if (!transfer.abandoned_) return;
    --abandoned_deferred_;
    vacate_slot(transfer);
    settle_abandoned(&transfer);
  }
}

}  // namespace lapse::interface
