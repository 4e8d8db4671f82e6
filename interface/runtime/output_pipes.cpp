// The pipes through which a process's output reaches its host.
#include "interface/runtime/output_pipes.hpp"

#include <sys/ioctl.h>
#include <sys/stat.h>

#include <cstdlib>

#include "appsim/shared.hpp"

namespace lapse::interface {

bool leads_to_host(int descriptor) {
  const char* inodes = std::getenv(shared::output_variable);
  struct stat file{};
  if (inodes == nullptr || fstat(descriptor, &file) != 0 || !S_ISFIFO(file.st_mode)) return false;
  char* colon = nullptr;
  return std::strtoull(inodes, &colon, 10) == file.st_ino ||
         (*colon == ':' && std::strtoull(colon + 1, nullptr, 10) == file.st_ino);
}

bool output_is_unread() {
  const auto unread = [](int descriptor) {
    int bytes = 0;
    return ioctl(descriptor, FIONREAD, &bytes) == 0 && bytes > 0 && leads_to_host(descriptor);
  };
  return unread(STDOUT_FILENO) || unread(STDERR_FILENO);
}

}  // namespace lapse::interface
