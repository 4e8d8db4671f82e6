// Lets hosts on one machine wake each other.
#include "lapse/host/doorbells.hpp"

#include <fcntl.h>
#include <sys/mman.h>

#include "lapse/host/descriptor.hpp"

namespace lapse::host {

Doorbells::~Doorbells() {
  for (shared::Header* header : headers_) {
    if (header != nullptr) munmap(header, sizeof *header);
  }
}

void Doorbells::connect(const std::vector<std::string>& segments) {
  for (const std::string& path : segments) {
    const Descriptor file(open(path.c_str(), O_RDWR | O_CLOEXEC));
    void* memory =
        mmap(nullptr, sizeof(shared::Header), PROT_READ | PROT_WRITE, MAP_SHARED, file.number(), 0);
    headers_.push_back(memory == MAP_FAILED ? nullptr : static_cast<shared::Header*>(memory));
  }
}

void Doorbells::send(whoa::Host to, whoa::Batch batch) {
  transport_.send(to, std::move(batch));
  // A host whose ranks are at work is not disturbed. It looks soon enough.
  shared::Header* header = headers_.at(index(to));
  if (header == nullptr) return;
  header->mail.store(true);
  if (header->awake.load() == 0) header->bell.ring();
}

}  // namespace lapse::host
