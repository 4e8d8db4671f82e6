// What the ranks of a window tell each other. Messages between two ranks keep their order, and a target
// answers in that order, so no reply needs to say what it is for.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace lapse::interface::one_sided {

using Bytes = std::span<const std::byte>;

// The start of every message. Its size keeps what follows aligned.
struct alignas(16) Header {
  enum class Kind : std::uint8_t {
    // To a target. All but `update` and `complete` get a reply.
    update,            // the description of a datatype follows, and then the operand
    fetch,             // the same; the reply has the old data
    compare_and_swap,  // likewise; the operand is the new value and then the expected one
    lock_shared,
    lock_exclusive,
    unlock,
    flush,
    complete,
    // To an origin.
    post,
    reply,
    failed_reply,   // the reason follows
    failed_update,  // likewise
  };

  Kind kind{};
  bool takes_lock = false;        // a shared one, as the first access under MPI_Win_lock_all
  std::uint8_t operation = 0;     // an Operation
  std::uint8_t element = 0;       // the number of the predefined datatype that it works on
  std::uint32_t window = 0;       // the context of its communicator
  std::uint64_t description = 0;  // in bytes; without one the data are `count` adjacent bytes
  std::uint64_t count = 0;
  std::int64_t displacement = 0;

  bool for_origin() const { return kind >= Kind::post; }
};

static_assert(sizeof(Header) == 32, "docs/one-sided.md gives the size");

inline const Header& header_of(Bytes message) { return *reinterpret_cast<const Header*>(message.data()); }

inline Bytes body_of(Bytes message) { return message.subspan(sizeof(Header)); }

}  // namespace lapse::interface::one_sided
