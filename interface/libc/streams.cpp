// The standard streams and their descriptors, which packed ranks must not close or fill for each other.
#include <sys/uio.h>
#include <unistd.h>

#include <cstdio>

#include "interface/runtime/original.hpp"
#include "interface/runtime/output_pipes.hpp"
#include "interface/runtime/pack.hpp"

using namespace lapse::interface;

namespace {

bool is_shared(FILE* stream) { return pack() != nullptr && pack()->streams().is_standard(stream); }

bool is_withheld(int descriptor) {
  return descriptor == STDIN_FILENO && pack() != nullptr && world_rank() != Rank{0};
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int fclose(FILE* stream) {
  if (!is_shared(stream)) return LAPSE_ORIGINAL(fclose)(stream);
  std::fflush(stream);
  if (const int descriptor = fileno(stream); descriptor <= STDERR_FILENO)
    current_rank->has_closed.at(descriptor) = true;
  return 0;
}

// A packed rank's buffer may be a global, which is not in place when another rank flushes all streams.
int setvbuf(FILE* stream, char* buffer, int mode, std::size_t size) noexcept {
  if (is_shared(stream) && mode == _IOFBF) return 0;
  return LAPSE_ORIGINAL(setvbuf)(stream, pack() != nullptr ? nullptr : buffer, mode, size);
}

void setbuf(FILE* stream, char* buffer) noexcept {
  setvbuf(stream, buffer, buffer != nullptr ? _IOFBF : _IONBF, BUFSIZ);
}

int close(int descriptor) {
  return pack() != nullptr && descriptor >= 0 && descriptor <= STDERR_FILENO
             ? 0
             : LAPSE_ORIGINAL(close)(descriptor);
}

ssize_t write(int descriptor, const void* text, std::size_t size) {
  if (descriptor <= STDERR_FILENO) note_direct_write();
  if (pack() == nullptr || (descriptor != STDOUT_FILENO && descriptor != STDERR_FILENO) ||
      !is_leading_thread())
    return LAPSE_ORIGINAL(write)(descriptor, text, size);
  print(descriptor, {static_cast<const char*>(text), size});
  return static_cast<ssize_t>(size);
}

ssize_t writev(int descriptor, const iovec* parts, int count) {
  if (descriptor <= STDERR_FILENO) note_direct_write();
  return LAPSE_ORIGINAL(writev)(descriptor, parts, count);
}

ssize_t read(int descriptor, void* text, std::size_t size) {
  return is_withheld(descriptor) ? 0 : LAPSE_ORIGINAL(read)(descriptor, text, size);
}

ssize_t __read_chk(int descriptor, void* text, std::size_t size, std::size_t room) {
  return is_withheld(descriptor) ? 0 : LAPSE_ORIGINAL(__read_chk)(descriptor, text, size, room);
}

// Under mpirun standard output is a terminal, and runtimes flush their lines only if they see one.
int isatty(int descriptor) noexcept {
  return descriptor == STDOUT_FILENO && leads_to_host(descriptor) ? 1 : LAPSE_ORIGINAL(isatty)(descriptor);
}
}
#pragma GCC visibility pop
