// Trades a host's core for a neighbour's.
#include "lapse/host/trader.hpp"

#include <utility>

namespace lapse::host {
namespace {

using namespace std::chrono_literals;
using Offer = shared::Tenancy::Offer;

// A trade costs both about 0.2 ms, and their caches.
constexpr auto least_lead = 500us;
constexpr auto shortest_stay = 10ms;
constexpr int tolerance = 50;  // one part in so many of the time

constexpr auto interval_of_looks = 100us;
// A simulator whose ranks are at work gets a turn within this time, unless they make no calls.
constexpr auto longest_wait_for_answer = 1ms;

int memory_node_here() {
  unsigned node = 0;
  return getcpu(nullptr, &node) == 0 ? static_cast<int>(node) : -1;
}

}  // namespace

void Trader::meet(std::span<shared::Header* const> neighbours, std::size_t place) {
  if (neighbours.size() + 1 != cores_.numbers().size()) return;
  for (shared::Header* header : neighbours) partners_.push_back({header});
  core_ = cores_.numbers()[place];
}

void Trader::review(pid_t ranks, bool wanted) {
  if (partners_.empty() || wanted == (bound_ranks_ != 0)) return;
  bound_ranks_ = wanted ? ranks : 0;
  cores_.bind({ranks, 0}, wanted ? core_ : shared::no_core);
  own_.tenancy.memory_node.store(wanted ? memory_node_here() : -1);
}

void Trader::consider_offer(Clock::time_point now) {
  Offer offer = own_.tenancy.offer.load(std::memory_order_relaxed);
  if (offer.core == shared::no_core || offer.is_accepted != 0 || bound_ranks_ == 0 ||
      std::ranges::count(cores_.numbers(), offer.core) == 0 ||
      !own_.tenancy.offer.compare_exchange_strong(offer, {.core = core_, .is_accepted = 1}))
    return;
  if (std::exchange(asked_last_, false)) backoff_.record(now, false);
  move_to(offer.core, now);
}

void Trader::publish(Clock::duration starved) {
  if (bound_ranks_ != 0) own_.tenancy.starved.store(starved.count(), std::memory_order_relaxed);
}

void Trader::seek_trade(Clock::time_point now) {
  if (bound_ranks_ == 0 || now < last_look_ + interval_of_looks) return;
  const Partner* partner = slowest_partner(now);
  if (partner == nullptr || now < last_move_ + shortest_stay || !backoff_.allows(now)) return;
  const std::optional<int> core = offer_to(*partner->header);
  // A host that has to ask twice in a row may just have less work.
  if (!core || std::exchange(asked_last_, true)) backoff_.record(now, true);
  if (core) move_to(*core, now);
}

// A host's memory is on the node where it began, so it stays there.
const Trader::Partner* Trader::slowest_partner(Clock::time_point now) {
  const Clock::duration tolerated = (now - std::exchange(last_look_, now)) / tolerance;
  const int node = own_.tenancy.memory_node.load();
  const Partner* slowest = nullptr;
  for (Partner& partner : partners_) {
    const shared::Tenancy& theirs = partner.header->tenancy;
    const Clock::duration difference(own_.tenancy.starved.load() - theirs.starved.load());
    partner.lead += difference - std::exchange(partner.difference, difference) - tolerated;
    if (partner.lead < 0s || node < 0 || theirs.memory_node.load() != node) partner.lead = 0s;
    if (partner.lead >= (slowest != nullptr ? slowest->lead : least_lead)) slowest = &partner;
  }
  return slowest;
}

// Each moves itself, and both at once, so that neither core has two hosts for long. This one accepts nothing
// meanwhile, and so no core can get lost.
std::optional<int> Trader::offer_to(shared::Header& other) const {
  std::atomic<Offer>& slot = other.tenancy.offer;
  Offer none;
  if (!slot.compare_exchange_strong(none, {.core = core_})) return std::nullopt;
  other.mail.store(true);
  const Clock::time_point end = Clock::now() + longest_wait_for_answer;
  while (slot.load().is_accepted == 0 && Clock::now() < end) shared::relax();
  const Offer answer = slot.exchange({});
  return answer.is_accepted != 0 ? std::optional(answer.core) : std::nullopt;
}

void Trader::move_to(int core, Clock::time_point now) {
  core_ = core;
  cores_.bind({bound_ranks_, 0}, core);
  last_move_ = now;
  for (Partner& partner : partners_) partner.lead = 0s;
}

}  // namespace lapse::host
