// Carries out a schedule's steps, with the rank's endpoint.
#pragma once

#include <array>
#include <memory_resource>
#include <optional>
#include <vector>

#include "interface/collectives/collective.hpp"
#include "interface/mpi/error.hpp"

namespace lapse::interface::collectives {

// As a schedule, it performs each step as it comes, and blocks at a wait.
class Executor final : public Schedule {
 public:
  explicit Executor(const Collective& collective);
  ~Executor();

  void add(const Step& step) override;

  // In place of a wait step: the transfers that it would wait for, and what follows their completion.
  Endpoint::Transfers round() const { return {messages_.data(), started_}; }
  void end_round();

  // Of the first message that was too long.
  std::optional<Error> truncation() const;

 private:
  struct Message final : Transfer {
    explicit Message(Executor& executor) : owner(executor) {}
    void deliver(std::span<const std::byte> payload) override { owner.take(*this, payload); }

    Executor& owner;
    Region region;
    int peer = 0;
    std::size_t unpacked_bytes = 0;  // not yet charged
  };

  struct Scratch {
    void* base = nullptr;
    std::size_t units = 0;
  };

  struct Overflow {
    int source = 0;
    std::size_t bytes = 0;
    std::size_t room = 0;
  };

  Storage storage(Buffer buffer) const;
  Items items(Region region) const { return storage(region.buffer).items(region); }
  Address address_of(int peer) const {
    return {collective_.context, collective_.member(peer), collective_.tag};
  }
  Message& idle_message();

  void allocate(Region region);
  void post_send(const Step& step);
  void post_receive(const Step& step);
  void take(Message& message, std::span<const std::byte> payload);
  void copy_units(const Step& step);
  void reduce_units(const Step& step);
  void check_fit(int peer, const Receipt& receipt, std::size_t room);
  void charge_packing(std::size_t bytes);

  const Collective& collective_;
  const std::uint32_t signature_;
  Endpoint& endpoint_ = endpoint();

  // Holds two messages and a few elements, so that small collectives stay off the heap.
  alignas(std::max_align_t) std::array<std::byte, 2 * sizeof(Message) + 128> first_block_;
  std::pmr::monotonic_buffer_resource arena_{first_block_.data(), first_block_.size(),
                                             std::pmr::new_delete_resource()};

  std::pmr::vector<Transfer*> messages_{&arena_};  // the first `started_` belong to this round
  std::size_t started_ = 0;
  std::array<Scratch, buffer_limit - first_scratch_buffer> scratch_;
  const Datatype* scratch_type_ = nullptr;
  std::size_t scratch_count_ = 0;  // items in a unit
  Overflow overflow_;              // the first
};

}  // namespace lapse::interface::collectives
