// The opening of files, which a run that is on trial must not do twice if that can be noticed.
#include <sys/stat.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <ctime>

#include "interface/runtime/original.hpp"
#include "interface/runtime/rank_context.hpp"

using namespace lapse::interface;
using lapse::shared::Trial;

namespace {

// What is read from a pipe or a device is gone.
bool leaves_trace(const char* path, const char* mode) {
  struct stat file{};
  return mode[0] != 'r' || std::strchr(mode, '+') != nullptr ||
         (stat(path, &file) == 0 && !S_ISREG(file.st_mode));
}

// Only packed ranks are put on trial.
void before_opening(const char* path, const char* mode) {
  if (pack() == nullptr) return;
  std::atomic<Trial>& trial = current_rank->reporter().segment().trial;
  if (trial.load() == Trial::none) return;
  const int error = errno;
  if (leaves_trace(path, mode)) {
    Trial expected = Trial::under_way;
    trial.compare_exchange_strong(expected, Trial::stopped);
    constexpr timespec nap{.tv_nsec = 500'000};
    while (trial.load() != Trial::none) LAPSE_ORIGINAL(nanosleep)(&nap, nullptr);
  }
  errno = error;
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

FILE* fopen(const char* path, const char* mode) {
  before_opening(path, mode);
  return LAPSE_ORIGINAL(fopen)(path, mode);
}

// The C++ library's file streams come this way.
FILE* fopen64(const char* path, const char* mode) {
  before_opening(path, mode);
  return LAPSE_ORIGINAL(fopen64)(path, mode);
}
}
#pragma GCC visibility pop
