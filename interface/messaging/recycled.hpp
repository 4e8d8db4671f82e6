// Makes `new` and `delete` of one size of object cheap. A process's ranks have many of them at once, far more
// than malloc keeps at hand. Only one thread at a time is inside the library.
#pragma once

#include <cstddef>
#include <new>
#include <utility>

namespace lapse::interface {

template <class T>
class Recycled {
 public:
  // A class that derives from T is larger, and goes the usual way.
  static void* operator new(std::size_t size) {
    if (size != sizeof(T) || spare == nullptr) return ::operator new(size);
    --spares;
    return std::exchange(spare, *static_cast<void**>(spare));
  }

  static void operator delete(void* object, std::size_t size) {
    if (size != sizeof(T) || spares == most_spares) return ::operator delete(object);
    ++spares;
    *static_cast<void**>(object) = std::exchange(spare, object);
  }

 private:
  friend T;
  Recycled() = default;

  static constexpr std::size_t most_spares = std::size_t{1} << 16;
  static inline void* spare = nullptr;
  static inline std::size_t spares = 0;
};

}  // namespace lapse::interface
