// The model executor of schedules.
#include "test/collectives/model.hpp"

#include <algorithm>
#include <stdexcept>

namespace lapse::test {
namespace {

using namespace interface::collectives;

void insist(bool condition, const char* fault) {
  if (!condition) throw std::logic_error(fault);
}

struct Message {
  Units units;
  std::vector<bool> heard_from;
};

// The n-th receive matches the n-th message.
struct Channel {
  std::vector<Message> messages;
  std::size_t receives = 0;
};

struct Pending {
  Step step;
  std::size_t turn = 0;
};

class Model {
 public:
  Model(Algorithm* algorithm, std::vector<ModelRank>& ranks)
      : ranks_(ranks), progress_(ranks.size()), channels_(ranks.size() * ranks.size()) {
    for (std::size_t rank = 0; rank < ranks.size(); ++rank) {
      progress_[rank].steps = steps_of(algorithm, ranks[rank].call);
      ranks[rank].heard_from.assign(ranks.size(), false);
      ranks[rank].heard_from[rank] = true;
    }
  }

  void run() {
    for (bool moved = true; moved;) {
      moved = false;
      for (std::size_t rank = 0; rank < ranks_.size(); ++rank) {
        Progress& own = progress_[rank];
        for (; own.next < own.steps.size() && perform(rank, own.steps[own.next]); ++own.next) moved = true;
      }
    }
    for (const Progress& own : progress_) {
      insist(own.next == own.steps.size(), "deadlock");
      insist(own.pending.empty(), "no wait at the end");
    }
  }

 private:
  struct Progress {
    std::vector<Step> steps;
    std::size_t next = 0;
    std::vector<Pending> pending;
  };

  Channel& channel(std::size_t from, std::size_t to) {
    insist(from < ranks_.size() && to < ranks_.size() && from != to, "no such peer");
    return channels_[from * ranks_.size() + to];
  }

  Units read(std::size_t rank, Region region) {
    const Units& buffer = ranks_[rank].buffers.at(region.buffer);
    insist(region.count == 0 || (region.first <= buffer.size() && region.count <= buffer.size()), "outside");
    Units units(region.count);
    for (std::size_t i = 0; i < region.count; ++i) units[i] = buffer[(region.first + i) % buffer.size()];
    return units;
  }

  void write(std::size_t rank, Region region, const Units& units) {
    insist(units.size() == read(rank, region).size(), "lengths differ");
    insist(units.empty() || region.buffer != input_buffer, "write to the input");
    Units& buffer = ranks_[rank].buffers.at(region.buffer);
    for (std::size_t i = 0; i < region.count; ++i) buffer[(region.first + i) % buffer.size()] = units[i];
  }

  bool perform(std::size_t rank, const Step& step) {
    if (step.if_empty == IfEmpty::skip && step.region.count == 0) return true;
    ModelRank& own = ranks_[rank];
    switch (step.kind) {
      case Step::Kind::allocate:
        own.buffers.at(step.region.buffer).assign(step.region.count, garbage);
        break;
      case Step::Kind::send: {
        auto& messages = channel(rank, step.peer).messages;
        progress_[rank].pending.push_back({step, messages.size()});
        messages.push_back({read(rank, step.region), own.heard_from});
        break;
      }
      case Step::Kind::receive:
        progress_[rank].pending.push_back({step, channel(step.peer, rank).receives++});
        write(rank, step.region, Units(step.region.count, garbage));
        break;
      case Step::Kind::wait:
        return wait(rank);
      case Step::Kind::copy:
      case Step::Kind::reduce:
        compute(rank, step);
        break;
    }
    return true;
  }

  void compute(std::size_t rank, const Step& step) {
    const auto& [to, from] = std::pair(step.region, step.source);
    for (const Region region : {to, from}) {
      insist(region.first + region.count <= ranks_[rank].buffers.at(region.buffer).size(), "outside");
    }
    insist(
        to.buffer != from.buffer || to.first + to.count <= from.first || from.first + from.count <= to.first,
        "overlap");
    Units units = read(rank, from);
    if (step.kind == Step::Kind::reduce) {
      const Units right = read(rank, to);
      for (std::size_t i = 0; i < units.size(); ++i)
        units[i] = combine(units[i], right.at(i), ranks_[rank].call.commutative);
    }
    write(rank, to, units);
  }

  bool wait(std::size_t rank) {
    auto& pending = progress_[rank].pending;
    const auto matched = [&](const Pending& transfer) {
      const int peer = transfer.step.peer;
      if (transfer.step.kind == Step::Kind::send) return transfer.turn < channel(rank, peer).receives;
      return transfer.turn < channel(peer, rank).messages.size();
    };
    if (!std::ranges::all_of(pending, matched)) return false;

    for (const auto& [step, turn] : pending) {
      if (step.kind == Step::Kind::send) continue;
      const Message& message = channel(step.peer, rank).messages[turn];
      write(rank, step.region, message.units);
      for (std::size_t other = 0; other < ranks_.size(); ++other) {
        if (message.heard_from[other]) ranks_[rank].heard_from[other] = true;
      }
    }
    pending.clear();
    return true;
  }

  std::vector<ModelRank>& ranks_;
  std::vector<Progress> progress_;
  std::vector<Channel> channels_;
};

}  // namespace

// Without commutativity the numbers stand for maps x -> ax + b modulo 2^32, with a odd, which are composed.
std::uint64_t combine(std::uint64_t left, std::uint64_t right, bool commutative) {
  if (commutative) return left + right;
  const std::uint64_t slope = (left >> 32) | 1;
  return ((slope * ((right >> 32) | 1)) << 32) | static_cast<std::uint32_t>(slope * right + left);
}

std::vector<Step> steps_of(Algorithm* algorithm, const Call& call) {
  Recording recording;
  algorithm(recording, call);
  return std::move(recording.steps);
}

void run_model(Algorithm* algorithm, std::vector<ModelRank>& ranks) { Model(algorithm, ranks).run(); }

}  // namespace lapse::test
