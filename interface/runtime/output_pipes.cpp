// The pipes through which a process's output reaches its host.
#include "interface/runtime/output_pipes.hpp"

#include <sys/ioctl.h>
#include <sys/stat.h>

#include <cstdio>
#include <cstdlib>

#include "appsim/shared.hpp"

namespace lapse::interface {
namespace {

std::atomic<bool> has_written = true;

// The C library's own writes pass us by, but move a stream's position once that is known. A pipe has no
// other use for one.
bool has_moved(FILE* stream) {
  if (stream->_offset == 0) return false;
  if (leads_to_host(stream->_fileno)) stream->_offset = 0;
  return true;
}

}  // namespace

void note_direct_write() { has_written.store(true, std::memory_order_relaxed); }

bool leads_to_host(int descriptor) {
  const char* inodes = std::getenv(shared::output_variable);
  struct stat file{};
  if (inodes == nullptr || fstat(descriptor, &file) != 0 || !S_ISFIFO(file.st_mode)) return false;
  char* colon = nullptr;
  return std::strtoull(inodes, &colon, 10) == file.st_ino ||
         (*colon == ':' && std::strtoull(colon + 1, nullptr, 10) == file.st_ino);
}

bool output_is_unread() {
  const bool moved = has_moved(stdout);
  if (!has_moved(stderr) && !moved && !has_written.load(std::memory_order_relaxed)) return false;
  has_written.store(false, std::memory_order_relaxed);
  const auto unread = [](int descriptor) {
    int bytes = 0;
    return ioctl(descriptor, FIONREAD, &bytes) == 0 && bytes > 0 && leads_to_host(descriptor);
  };
  return unread(STDOUT_FILENO) || unread(STDERR_FILENO);
}

}  // namespace lapse::interface
