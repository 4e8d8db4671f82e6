// The buffer of MPI_Bsend. Every send copies its data anyway, so the program's memory is never used.
#pragma once

#include <list>
#include <memory>

#include "interface/messaging/transfer.hpp"

namespace lapse::interface {

class SendBuffer {
 public:
  void attach(void* memory, int size);
  // Waits for the messages in it.
  void detach(void*& memory, int& size);

  // Takes a send that is under way. Throws an Error if it would not fit even an empty buffer.
  void keep(std::unique_ptr<Transfer> send, std::size_t bytes);
  void abandon_all();

 private:
  struct Message {
    std::unique_ptr<Transfer> send;
    std::size_t bytes;
  };

  void abandon_oldest();

  void* memory_ = nullptr;
  std::size_t size_ = 0;
  std::size_t used_ = 0;
  std::list<Message> messages_;
};

}  // namespace lapse::interface
