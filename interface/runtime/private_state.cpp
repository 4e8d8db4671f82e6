// The parts of a process of which every packed rank has its own copy.
#include "interface/runtime/private_state.hpp"

#include <cxxabi.h>
#include <dlfcn.h>
#include <stdio_ext.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <ostream>

namespace lapse::interface {
namespace {

// The layout that the Itanium C++ ABI gives to __cxa_eh_globals.
struct Exceptions {
  void* caught;
  unsigned uncaught;
};

template <class T>
std::span<std::byte> memory_of(T* object) {
  return std::as_writable_bytes(std::span(object, 1));
}

}  // namespace

PrivateState::PrivateState(const Executable& executable) : regions_(executable.writable_data()) {
  regions_.push_back(memory_of(&errno));
  regions_.push_back(memory_of(reinterpret_cast<Exceptions*>(abi::__cxa_get_globals())));
  // The streams must be constructed before the first copy is taken, and never destroyed.
  static const auto* const streams = new std::ios_base::Init;
  static_cast<void>(streams);
  for (const char* name : {"_ZSt4cout", "_ZSt4cerr", "_ZSt4clog"}) {
    if (!executable.mentions(name)) continue;
    // GCC has the linker move them into the executable's own data.
    auto* stream = static_cast<std::ostream*>(dlsym(RTLD_DEFAULT, name));
    if (!executable.contains(stream)) regions_.push_back(memory_of(stream));
  }
  for (const auto region : regions_) size_ += region.size();
  errno = 0;
  store(initial_);
}

void PrivateState::store(Copy& copy) const {
  if (const std::size_t pending = __fpending(stdout); pending != 0) {
    copy.unfinished_line.assign(stdout->_IO_write_base, pending);
    __fpurge(stdout);
  }
  copy.memory.resize(size_);
  std::byte* place = copy.memory.data();
  for (const auto region : regions_)
    place = static_cast<std::byte*>(mempcpy(place, region.data(), region.size()));
}

void PrivateState::load(Copy& copy) const {
  const std::byte* place = (copy.memory.empty() ? initial_ : copy).memory.data();
  for (const auto region : regions_) {
    std::memcpy(region.data(), place, region.size());
    place += region.size();
  }
  if (copy.unfinished_line.empty()) return;
  std::fwrite(copy.unfinished_line.data(), 1, copy.unfinished_line.size(), stdout);
  copy.unfinished_line.clear();
}

}  // namespace lapse::interface
