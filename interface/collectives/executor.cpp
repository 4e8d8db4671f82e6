// Carries out a schedule's steps as they come, with the rank's endpoint.
#include <array>
#include <memory_resource>
#include <utility>
#include <vector>

#include "interface/collectives/collective.hpp"
#include "interface/mpi/error.hpp"
#include "interface/runtime/rank.hpp"

namespace lapse::interface::collectives {
namespace {

class Executor final : public Schedule {
 public:
  explicit Executor(const Collective& collective) : collective_(collective) {}
  ~Executor() {
    for (Transfer* transfer : messages_) std::destroy_at(transfer);
  }

  void finish() const {
    if (overflow_.bytes > overflow_.room) {
      refuse(MPI_ERR_TRUNCATE, "rank ", overflow_.source, " sent ", overflow_.bytes,
             " bytes, but this rank's arguments leave room for only ", overflow_.room,
             "; the counts and datatypes of the ranks must agree");
    }
  }

 private:
  struct Message final : Transfer {
    explicit Message(const Executor& executor) : owner(executor) {}
    void deliver(std::span<const std::byte> payload) override {
      owner.storage(region.buffer).unpack(payload, region);
    }

    const Executor& owner;
    Region region;
    bool incoming = false;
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

  void add(const Step& step) override {
    switch (step.kind) {
      case Step::Kind::allocate:
        return allocate(step.region);
      case Step::Kind::send:
        return post_send(step);
      case Step::Kind::receive:
        return post_receive(step);
      case Step::Kind::wait:
        return end_round();
      case Step::Kind::copy:
        return copy_units(step);
      case Step::Kind::reduce:
        return reduce_units(step);
    }
  }

  Storage storage(Buffer buffer) const {
    if (buffer == input_buffer) return collective_.input;
    if (buffer == output_buffer) return collective_.output;
    const Scratch& scratch = scratch_[buffer - first_scratch_buffer];
    return Storage::regular(scratch.base, scratch.units, scratch_count_, *scratch_type_);
  }

  Items items(Region region) const { return storage(region.buffer).items(region); }

  // An operation sees scratch laid out, and aligned, as it sees the program's buffers.
  void allocate(Region region) {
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

  Address address_of(int peer) const {
    return {collective_.context, collective_.group->member(peer), collective_.tag};
  }

  Message& idle_message() {
    if (started_ == messages_.size()) {
      if (messages_.empty()) messages_.reserve(2);
      messages_.push_back(messages_.get_allocator().new_object<Message>(*this));
    }
    return static_cast<Message&>(*messages_[started_]);
  }

  void post_send(const Step& step) {
    const Storage from = storage(step.region.buffer);
    const Load load = from.load(step.region);
    if (load.bytes == 0 && step.if_empty == IfEmpty::skip) return;
    charge_packing(load.scattered_bytes);

    Message& message = idle_message();
    message.incoming = false;
    const Draft draft = endpoint_.draft(load.bytes);
    from.pack(step.region, draft.payload.data());
    endpoint_.send(message, draft, address_of(step.peer), collective_.call.rank, SendMode::standard);
    if (message.active()) ++started_;
  }

  void post_receive(const Step& step) {
    if (step.if_empty == IfEmpty::skip && storage(step.region.buffer).load(step.region).bytes == 0) return;
    Message& message = idle_message();
    message.region = step.region;
    message.incoming = true;
    endpoint_.receive(message, address_of(step.peer));
    ++started_;
  }

  void end_round() {
    if (started_ == 0) return;
    const Endpoint::Transfers round(messages_.data(), std::exchange(started_, 0));
    endpoint_.wait_all(round);
    for (const Transfer* transfer : round) {
      const auto& message = static_cast<const Message&>(*transfer);
      if (!message.incoming) continue;
      const Load load = storage(message.region.buffer).load(message.region);
      charge_packing(load.scattered_bytes);
      check_fit({message.receipt().source, message.receipt().bytes, load.bytes});
    }
  }

  void copy_units(const Step& step) {
    const Items from = items(step.source);
    const Items to = items(step.region);
    check_fit({collective_.call.rank, from.bytes(), to.bytes()});
    collectives::copy(from, to);
    if (!from.contiguous()) charge_packing(from.bytes());
    if (!to.contiguous()) charge_packing(to.bytes());
  }

  void reduce_units(const Step& step) {
    const Items right = items(step.region);
    collective_.op->apply(items(step.source).address, right.address, right.count, *right.type);
    endpoint_.charge_reduction(right.bytes());
  }

  void check_fit(const Overflow& fit) {
    if (fit.bytes > fit.room && overflow_.bytes == 0) overflow_ = fit;
  }

  void charge_packing(std::size_t bytes) {
    if (bytes != 0) endpoint_.charge_packing(bytes);
  }

  const Collective& collective_;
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

}  // namespace

void run(const Collective& collective, Choice* choose) {
  Executor executor(collective);
  choose(collective.call)(executor, collective.call);
  executor.finish();
}

}  // namespace lapse::interface::collectives
