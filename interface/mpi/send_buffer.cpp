#include "interface/mpi/send_buffer.hpp"

#include "interface/api/bodies.hpp"
#include "interface/mpi/extras.hpp"
#include "interface/mpi/typed_transfer.hpp"

namespace lapse::interface {

void SendBuffer::attach(void* memory, int size) {
  if (!memory || size < 0) refuse(MPI_ERR_ARG, "the buffer is null, or its size negative");
  if (memory_) refuse(MPI_ERR_BUFFER, "a buffer is attached already");
  memory_ = memory;
  size_ = size;
}

void SendBuffer::detach(void*& memory, int& size) {
  if (!memory_) refuse(MPI_ERR_BUFFER, "no buffer is attached");
  std::vector<Transfer*> sends;
  sends.reserve(messages_.size());
  for (const Message& message : messages_) sends.push_back(message.send.get());
  endpoint().wait_all(sends);
  memory = memory_;
  size = static_cast<int>(size_);
  *this = {};
}

// In a correct program the oldest messages have left when their room is needed. To make sure would
// take a question to the simulator.
void SendBuffer::keep(std::unique_ptr<Transfer> send, std::size_t bytes) {
  if (bytes > size_) {
    endpoint().abandon(std::move(send));
    refuse(MPI_ERR_BUFFER, "the message has ", bytes, " bytes, but MPI_Buffer_attach gave only ", size_);
  }
  while (used_ + bytes > size_) abandon_oldest();
  messages_.push_back({std::move(send), bytes});
  used_ += bytes;
}

void SendBuffer::abandon_all() {
  while (!messages_.empty()) abandon_oldest();
}

void SendBuffer::abandon_oldest() {
  Message& oldest = messages_.front();
  used_ -= oldest.bytes;
  if (oldest.send->active()) endpoint().abandon(std::move(oldest.send));
  messages_.pop_front();
}

// As in Open MPI, an eager message needs no buffer.
void TypedTransfer::send_buffered(const Communicator& comm, int dest, int tag) {
  auto carrier = std::make_unique<Transfer>();
  send_by(*carrier, comm, dest, tag, SendMode::standard);
  if (carrier->active()) extras().send_buffer.keep(std::move(carrier), bytes());
}

void mpi::buffer_attach(void* buffer, int size) { extras().send_buffer.attach(buffer, size); }

void mpi::buffer_detach(void*& buffer, int& size) { extras().send_buffer.detach(buffer, size); }

}  // namespace lapse::interface
