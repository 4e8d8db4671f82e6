// An event: what happens, and its place in the one order that every run agrees on.
#pragma once

#include <array>
#include <cstddef>
#include <cstring>
#include <new>
#include <type_traits>

#include "whoa/time.hpp"

namespace lapse::whoa {

// Made only of what the simulated system decides, never of hosts or of the order of scheduling.
struct Order {
  Time time;
  std::uint32_t source = 0;
  std::uint64_t sequence = 0;  // the source's own count
  std::uint64_t step = 0;      // tells apart events with one origin; grows from cause to effect

  friend constexpr auto operator<=>(const Order&, const Order&) = default;
};

// Room for a plain struct that only its sender and its receiver understand.
template <std::size_t Size>
class Opaque {
 public:
  Opaque() = default;

  template <class Content>
  explicit Opaque(const Content& content) {
    hold(content);
  }

  template <class Content>
  void hold(const Content& content) {
    static_assert(sizeof(Content) <= Size && std::is_trivially_copyable_v<Content>);
    std::memcpy(bytes_.data(), &content, sizeof content);
  }

  // To be filled in where it lies. A copy would stall on its fresh fields.
  template <class Content>
  Content& emplace() {
    static_assert(sizeof(Content) <= Size && alignof(Content) <= 8 && std::is_trivially_copyable_v<Content>);
    return *new (bytes_.data()) Content;
  }

  template <class Content>
  Content as() const {
    Content content;
    std::memcpy(static_cast<void*>(&content), bytes_.data(), sizeof content);
    return content;
  }

 private:
  alignas(8) std::array<std::byte, Size> bytes_{};
};

// Names a handler. Every host attaches its handlers in the same order, so it does on all of them.
enum class Channel : std::uint32_t {};

struct Event {
  using Body = Opaque<104>;

  Order order;
  Channel channel{};
  Body body;
};

class Handler {
 public:
  virtual ~Handler() = default;
  virtual void handle(const Event& event) = 0;
};

}  // namespace lapse::whoa
