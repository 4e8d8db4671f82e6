// For the functions with which we step in front of the C library.
#pragma once

#include <dlfcn.h>

#include <atomic>
#include <cstddef>

namespace lapse::interface {

// Takes no lock, since some of these functions are called from inside locks and signal handlers.
template <class Function>
Function* find_original(std::atomic<void*>& found, const char* name) {
  if (found.load(std::memory_order_relaxed) == nullptr)
    found.store(dlsym(RTLD_NEXT, name), std::memory_order_relaxed);
  return reinterpret_cast<Function*>(found.load(std::memory_order_relaxed));
}

// The C library's own function of the same name as ours.
#define LAPSE_ORIGINAL(name)                                                \
  ([] {                                                                     \
    static constinit std::atomic<void*> found;                              \
    return lapse::interface::find_original<decltype(::name)>(found, #name); \
  }())

}  // namespace lapse::interface

// Its allocator, which can be called before dlsym can.
extern "C" {
void* __libc_malloc(std::size_t bytes);
void* __libc_calloc(std::size_t count, std::size_t size);
void* __libc_realloc(void* memory, std::size_t bytes);
void* __libc_memalign(std::size_t alignment, std::size_t bytes);
void __libc_free(void* memory);
}
