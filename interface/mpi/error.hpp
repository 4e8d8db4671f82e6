// How the body of an MPI function fails.
#pragma once

#include <concepts>
#include <stdexcept>
#include <string>
#include <string_view>

#include "interface/mpi/communicator.hpp"

namespace lapse::interface {

struct Error : std::runtime_error {
  Error(int error_code, const std::string& reason) : std::runtime_error(reason), code(error_code) {}

  int code;
  Ref<Communicator> comm;  // whose handler gets it, if not the function's own communicator
  Culprit culprit;         // likewise, for a window or a file
  bool in_status = false;  // the function returns MPI_ERR_IN_STATUS
};

// Joins strings and integers.
template <class... Parts>
std::string text(const Parts&... parts) {
  std::string joined;
  const auto append = [&]<class Part>(const Part& part) {
    if constexpr (std::integral<Part>) {
      joined += std::to_string(part);
    } else {
      joined += part;
    }
  };
  (append(parts), ...);
  return joined;
}

// The parts say what was wrong. The function's name is added for the user.
template <class... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void refuse(int code, Parts... parts) {
  throw Error(code, text(parts...));
}

// Copies as much as fits in `room` bytes with a terminator, and returns the length copied.
inline int copy_string(std::string_view from, char* to, std::size_t room) {
  const std::size_t length = from.copy(to, room - 1);
  to[length] = '\0';
  return static_cast<int>(length);
}

}  // namespace lapse::interface
