// A send or a receive of the program's: typed data, to or from a rank of a communicator.
#pragma once

#include "interface/datatypes/datatype.hpp"
#include "interface/mpi/error.hpp"
#include "interface/runtime/rank.hpp"

namespace lapse::interface {

inline constexpr Receipt empty_receipt{MPI_ANY_SOURCE, MPI_ANY_TAG};
inline constexpr Receipt receipt_from_nobody{MPI_PROC_NULL, MPI_ANY_TAG};

// Leaves MPI_ERROR alone, as calls that return one status must.
inline void write_status(const Receipt& receipt, MPI_Status* status) {
  if (status == MPI_STATUS_IGNORE) return;
  status->MPI_SOURCE = receipt.source;
  status->MPI_TAG = receipt.tag;
  status->_cancelled = receipt.cancelled;
  status->_ucount = receipt.bytes;
}

inline Address address_of(const Communicator& comm, int rank, int tag) {
  static_assert(MPI_ANY_TAG == any_tag);
  return {comm.context(), rank == MPI_ANY_SOURCE ? any_source : comm.peers().member(rank), tag};
}

// The datatype must outlive it.
class TypedTransfer : public Transfer {
 public:
  TypedTransfer(const void* buffer, int count, const Datatype& type) { aim_at(buffer, count, type); }

  void send(const Communicator& comm, int dest, int tag, SendMode mode) {
    send_by(*this, comm, dest, tag, mode);
  }

  // Leaves this transfer complete: another, which the attached buffer keeps, carries the message.
  void send_buffered(const Communicator& comm, int dest, int tag);

  void receive(const Communicator& comm, int source, int tag) {
    role_ = source == MPI_PROC_NULL ? Role::nobody : Role::receiver;
    if (role_ == Role::receiver) endpoint().receive(*this, address_of(comm, source, tag));
  }

  void wait() {
    Transfer* const self = this;
    if (active()) endpoint().wait_all({&self, 1});
  }

  // The rest is for a transfer that is complete.
  const Receipt& outcome() const {
    if (role_ == Role::receiver) return receipt();
    return role_ == Role::nobody ? receipt_from_nobody : empty_receipt;
  }

  bool truncated() const { return outcome().bytes > bytes(); }

  Error truncation() const {
    return {MPI_ERR_TRUNCATE, text("the message from rank ", receipt().source, " with tag ", receipt().tag,
                                   " has ", receipt().bytes, " bytes, but the buffer holds only ", bytes())};
  }

  void conclude(MPI_Status* status) const {
    if (role_ == Role::receiver && !type_->contiguous(count_)) {
      endpoint().charge_packing(std::min(receipt().bytes, bytes()));
    }
    write_status(outcome(), status);
  }

  void finish(MPI_Status* status) {
    wait();
    conclude(status);
    if (truncated()) throw truncation();
  }

  std::size_t bytes() const { return count_ * type_->size(); }

 protected:
  void aim_at(const void* buffer, int count, const Datatype& type) {
    buffer_ = const_cast<void*>(buffer);  // only a receive writes to it
    count_ = count;
    type_ = &type;
  }

  void deliver(std::span<const std::byte> payload) override { type_->unpack(payload, buffer_, count_); }

 private:
  enum class Role : std::uint8_t { nobody, sender, receiver };

  void send_by(Transfer& carrier, const Communicator& comm, int dest, int tag, SendMode mode) {
    role_ = dest == MPI_PROC_NULL ? Role::nobody : Role::sender;
    if (role_ == Role::nobody) return;
    Endpoint& end = endpoint();
    const Address to = address_of(comm, dest, tag);
    if (!type_->contiguous(count_)) {
      end.charge_packing(bytes());
    } else if (&carrier == this) {
      end.charge_refetch(bytes(), to.peer);
    }
    const Draft draft = end.draft(bytes(), to.peer);
    type_->pack(buffer_, count_, draft.payload.data());
    end.send(carrier, draft, to, comm.rank(), mode);
  }

  Role role_ = Role::nobody;
  int count_ = 0;
  void* buffer_ = nullptr;
  const Datatype* type_ = nullptr;
};

}  // namespace lapse::interface
