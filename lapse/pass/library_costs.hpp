// What a call of one of the C library's dearer functions typically takes, since their code is not counted.
#pragma once

#include <llvm/ADT/STLExtras.h>
#include <llvm/ADT/StringExtras.h>

#include <array>
#include <cstdint>

namespace lapse::pass {

// Zero for any other function. The figures are round ones, for glibc and arguments of ordinary size.
inline std::uint64_t library_cost(llvm::StringRef function) {
  struct Group {
    std::uint64_t cost;
    llvm::StringRef names;
  };
  static constexpr std::array<Group, 7> groups{{
      {20, "frexp ldexp modf scalbn lround llround"},
      {40, "malloc free _Znwm _Znam _ZdlPv _ZdlPvm _ZdaPv _ZdaPvm drand48 erand48 lrand48"},
      {70, "exp exp2 log log2 rand random"},
      {110, "sin cos atan erf expm1 log1p log10 asin acos hypot cabs fmod remainder"},
      {160, "tan sinh cosh tanh asinh acosh atanh erfc cbrt sincos"},
      {220, "pow exp10 atan2 lgamma csqrt cexp"},
      {450, "tgamma j0 j1 y0 y1 clog cpow"},
  }};
  for (const auto& [cost, names] : groups) {
    for (const llvm::StringRef name : llvm::split(names, ' ')) {
      llvm::StringRef precision = function;
      if (!precision.consume_front(name)) continue;
      if (precision.empty()) return cost;
      if (precision == "f") return cost * 2 / 3;
      if (precision == "l") return cost * 5;
    }
  }
  return 0;
}

}  // namespace lapse::pass
