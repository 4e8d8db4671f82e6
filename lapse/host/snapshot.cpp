// Finds out what a host's ranks are doing.
#include "lapse/host/snapshot.hpp"

#include <fmt/format.h>

#include <map>

#include "appsim/simulator.hpp"
#include "lapse/host/places.hpp"
#include "lapse/text/quantities.hpp"

namespace lapse::host {
namespace {

using appsim::Envelope;
using appsim::Operation;
using appsim::Protocol;
using appsim::RankState;
using Activity = Snapshot::Activity;
using Stage = RankState::Stage;

std::string describe_tag(std::uint32_t context, int tag) {
  if (shared::is_collective(context)) return "in a collective";
  return tag == shared::any_tag ? "with any tag" : fmt::format("with tag {}", tag);
}

std::string describe(const Operation& operation) {
  const std::string tag = describe_tag(operation.context, operation.tag);
  if (operation.peer == shared::any_source) return "a message from any rank " + tag;
  if (operation.receiving) return fmt::format("a message from rank {} {}", index(operation.peer), tag);
  return fmt::format("rank {} to receive {} {} ({})", index(operation.peer),
                     text::size(count(operation.bytes)), tag,
                     operation.protocol == Protocol::rendezvous ? "above the eager limit"
                     : operation.protocol == Protocol::receipt  ? "above the inline limit"
                                                                : "a synchronous send");
}

// What a rank is held up by.
struct Obstacle {
  const Operation* first = nullptr;
  std::size_t count = 0;
  const Envelope* near_miss = nullptr;
};

// The pending message that comes closest to what a receive wants.
const Envelope* nearest_miss(const RankState& rank, const Operation* wanted) {
  const Envelope* nearest = nullptr;
  int best = -1;
  for (const Envelope& message : rank.matcher.unexpected()) {
    int likeness = shared::is_collective(message.context) ? -1 : 0;
    if (wanted != nullptr && wanted->receiving) {
      likeness = 2 * (wanted->context == message.context) + 2 * (wanted->peer == message.source) +
                 (wanted->tag == message.tag);
      // Other ranks are often a collective ahead, which is no mistake.
      if (shared::is_collective(message.context) && likeness < 4) continue;
    }
    if (likeness > best) std::tie(nearest, best) = std::pair(&message, likeness);
  }
  return nearest;
}

class Surveyor {
 public:
  explicit Surveyor(const appsim::Simulator& simulator) : simulator_(simulator) {}

  void add(const RankState& rank) {
    const auto [activity, site] = position_of(rank);
    const Obstacle obstacle = activity == Activity::waiting ? obstacle_of(rank) : Obstacle{};
    const Operation* first = obstacle.first;
    const auto variant = static_cast<std::uint8_t>(2 * (first != nullptr && first->receiving) +
                                                   (obstacle.near_miss != nullptr));
    Snapshot::Group& group =
        groups_.try_emplace({activity, variant, site}, Snapshot::Group{activity, variant, site})
            .first->second;
    join(group, rank);
    if (activity == Activity::waiting && group.examples.size() < Snapshot::most_examples)
      group.examples.push_back(explain(rank, obstacle));
    if (first != nullptr) {
      snapshot_.waits.push_back({rank.rank, first->peer, shared::is_collective(first->context),
                                 first->protocol == Protocol::rendezvous});
    } else if (activity == Activity::waiting) {
      snapshot_.waits.push_back({rank.rank, shared::any_source});
    }
    if (rank.stage == Stage::finished) note_stray(rank);
  }

  Snapshot finish() {
    for (auto& [key, group] : groups_) snapshot_.groups.push_back(std::move(group));
    for (std::size_t site = 0; site < simulator_.segment()->sites.size(); ++site)
      snapshot_.places.push_back(place_of(simulator_.segment(), static_cast<shared::Site>(site)));
    return std::move(snapshot_);
  }

 private:
  std::pair<Activity, shared::Site> position_of(const RankState& rank) const {
    const shared::RankBlock& block = simulator_.segment()->rank(rank.seat);
    switch (rank.stage) {
      case Stage::unborn:
        return {Activity::starting, {}};
      case Stage::running:
        // All that it has reported is timed, so it is where it really is.
        return {block.need.load() == shared::Need::nothing ? Activity::computing : Activity::inside,
                block.site.load()};
      case Stage::asking:
        return {Activity::inside, rank.site};
      case Stage::computing:
      case Stage::exposed:
      case Stage::halted:
        return {rank.sleeping ? Activity::inside : Activity::computing, rank.site};
      case Stage::finished:
        return {Activity::finished, {}};
      case Stage::absent:
      case Stage::failed:
        return {Activity::gone, {}};
      default:
        return {Activity::waiting, rank.site};
    }
  }

  Obstacle obstacle_of(const RankState& rank) {
    Obstacle obstacle;
    if (rank.stage == Stage::probing) {
      probe_ = {.context = rank.probed.context,
                .peer = rank.probed.peer,
                .tag = rank.probed.tag,
                .receiving = true};
      obstacle = {&probe_, 1};
    } else {
      for (const Operation* operation : rank.stage == Stage::waiting ? rank.awaited : rank.slots) {
        if (operation == nullptr ||
            (operation->ready != whoa::never && operation->ready <= simulator_.stop()))
          continue;
        if (obstacle.count++ == 0) obstacle.first = operation;
      }
    }
    obstacle.near_miss = nearest_miss(rank, obstacle.first);
    return obstacle;
  }

  static void join(Snapshot::Group& group, const RankState& rank) {
    const auto number = static_cast<std::uint32_t>(rank.rank);
    ++group.count;
    group.earliest = std::min(group.earliest, rank.clock);
    group.latest = std::max(group.latest, rank.clock);
    if (!group.ranks.empty() && group.ranks.back().last + 1 == number) {
      ++group.ranks.back().last;
    } else if (group.ranks.size() < Snapshot::most_ranges) {
      group.ranks.push_back({number, number});
    }
  }

  Snapshot::Call sender_of(const Envelope& message) const {
    return {static_cast<std::uint32_t>(simulator_.placement().host_of(message.source)), message.site};
  }

  Snapshot::Example explain(const RankState& rank, const Obstacle& obstacle) const {
    Snapshot::Example example{
        rank.rank, fmt::format("waits from {} for {}", text::duration(rank.clock.seconds()),
                               obstacle.first != nullptr ? describe(*obstacle.first)
                                                         : "a request, a message, or a reply on a window")};
    if (obstacle.count > 1) example.text += fmt::format(", and has {} more open", obstacle.count - 1);
    if (const Envelope* message = obstacle.near_miss) {
      const bool elsewhere = obstacle.first != nullptr && obstacle.first->context / 2 != message->context / 2;
      example.text += fmt::format("; pending is one from rank {} {}{}", index(message->source),
                                  describe_tag(message->context, message->tag),
                                  elsewhere ? " on another communicator" : "");
      example.sender = sender_of(*message);
    }
    return example;
  }

  void note_stray(const RankState& rank) {
    for (const Envelope& message : rank.matcher.unexpected()) {
      if (!shared::is_collective(message.context) || snapshot_.strays.size() == Snapshot::most_examples)
        continue;
      return snapshot_.strays.push_back(
          {rank.rank,
           fmt::format("reached MPI_Finalize and never took a message of rank {}", index(message.source)),
           sender_of(message)});
    }
  }

  const appsim::Simulator& simulator_;
  std::map<std::tuple<Activity, std::uint8_t, shared::Site>, Snapshot::Group> groups_;
  Snapshot snapshot_;
  Operation probe_;  // the receive that would take what the rank in hand is probing for
};

}  // namespace

Snapshot take_snapshot(const appsim::Simulator& simulator) {
  Surveyor surveyor(simulator);
  for (const RankState& rank : simulator.ranks()) surveyor.add(rank);
  return surveyor.finish();
}

}  // namespace lapse::host
