// The parcels that have reached a rank and that no receive has taken yet.
#include "interface/messaging/letters.hpp"

#include <algorithm>

namespace lapse::interface {
namespace {

constexpr int longest_search = 16;

}  // namespace

void Letters::add(shared::Parcel& parcel) { index(*all_.insert(*new Letter(parcel)).first, true); }

shared::Parcel* Letters::take(const Address& address) {
  const std::unique_ptr<Letter> letter(first(address));
  if (!letter) return nullptr;
  all_.erase(all_.iterator_to(*letter));
  if (letter->arrival != 0) arrived_.erase(arrived_.iterator_to(*letter));
  index(*letter, false);
  return &letter->parcel;
}

bool Letters::note_arrival(std::uint32_t context, Rank source, std::uint64_t sequence) {
  const auto letter = all_.find({context, source, sequence});
  if (letter == all_.end()) return false;
  letter->arrival = ++arrivals_;
  arrived_.push_back(*letter);
  index(*letter, true);
  return true;
}

// One source's messages arrive in order, so if the first has not, none has.
const shared::Parcel* Letters::first_arrived(const Address& address) {
  const Letter* letter = arrived_.empty() ? nullptr : first(address);
  return letter != nullptr && letter->arrival != 0 ? &letter->parcel : nullptr;
}

std::size_t Letters::count_arrived(std::uint32_t context) const {
  return std::ranges::count(arrived_, context, [](const Letter& letter) { return letter.parcel.context; });
}

// From any source, only among those that have arrived.
Letters::Letter* Letters::first(const Address& address) {
  int steps = 0;
  const auto ends_search = [&](const Letter& letter) {
    return accepts(address, letter.parcel) || index_ || ++steps == longest_search;
  };
  Letter* found = nullptr;
  if (address.peer == any_source) {
    if (const auto letter = std::ranges::find_if(arrived_, ends_search); letter != arrived_.end())
      found = &*letter;
  } else {
    for (auto letter = all_.lower_bound({address.context, address.peer, 0});
         found == nullptr && letter != all_.end() &&
         accepts({address.context, address.peer, any_tag}, letter->parcel);
         ++letter) {
      if (ends_search(*letter)) found = &*letter;
    }
  }
  return found == nullptr || accepts(address, found->parcel) ? found : look_up(address);
}

[[gnu::noinline]] Letters::Letter* Letters::look_up(const Address& address) {
  if (!index_) {
    index_ = std::make_unique<Index>();
    for (Letter& letter : all_) index(letter, true);
  }
  const auto found = index_->lower_bound({address.context, address.peer, address.tag, 0});
  if (found == index_->end()) return nullptr;
  const auto& [context, peer, tag, order] = found->first;
  return context == address.context && peer == address.peer && tag == address.tag ? found->second : nullptr;
}

void Letters::index(Letter& letter, bool present) {
  if (!index_) return;
  const shared::Parcel& parcel = letter.parcel;
  const std::array<Index::key_type, 3> keys{{{parcel.context, parcel.source, parcel.tag, parcel.sequence},
                                             {parcel.context, any_source, parcel.tag, letter.arrival},
                                             {parcel.context, any_source, any_tag, letter.arrival}}};
  for (const auto& key : std::span(keys).first(letter.arrival != 0 ? 3 : 1))
    present ? void(index_->try_emplace(key, &letter)) : void(index_->erase(key));
  if (index_->empty()) index_.reset();
}

}  // namespace lapse::interface
