// A place in a program's code, in terms that hold outside the process.
#pragma once

#include <cstdint>
#include <string>
#include <tuple>

namespace lapse::source {

struct Place {
  std::string call;    // the function that is called there, if any
  std::string module;  // the path of the executable or library; empty if the place is unknown
  std::uint64_t address = 0;

  auto fields() { return std::tie(call, module, address); }
  friend auto operator<=>(const Place&, const Place&) = default;
};

}  // namespace lapse::source
