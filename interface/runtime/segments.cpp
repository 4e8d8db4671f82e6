// The shared memory that a process has mapped.
#include "interface/runtime/segments.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <string>

namespace lapse::interface {
namespace {

shared::Header* map_and_close(int descriptor) {
  struct stat file{};
  if (descriptor < 0 || fstat(descriptor, &file) != 0) return nullptr;
  shared::Header* segment = shared::Header::map(descriptor, static_cast<std::uint64_t>(file.st_size));
  close(descriptor);
  return segment;
}

}  // namespace

shared::Header* map_segment(const char* path) { return map_and_close(open(path, O_RDWR | O_CLOEXEC)); }

int open_descriptor_of(pid_t process, int descriptor) {
  return open(("/proc/" + std::to_string(process) + "/fd/" + std::to_string(descriptor)).c_str(),
              O_RDWR | O_CLOEXEC);
}

void Neighbours::map(shared::Header& own, std::uint32_t host) {
  const int error = errno;
  segments_.resize(own.rules.hosts);
  const shared::Neighbour address = own.neighbour(host);
  shared::Header* segment =
      address.process == 0 ? nullptr : map_and_close(open_descriptor_of(address.process, address.descriptor));
  segments_[host] = segment != nullptr ? segment : &own;
  errno = error;
}

}  // namespace lapse::interface
