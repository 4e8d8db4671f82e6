// The arithmetic of the predefined operations, for each way of storing a number.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace lapse::interface {

// The values are the operations' handles in Fortran.
enum class Operation {
  null,
  max,
  min,
  sum,
  prod,
  land,
  band,
  lor,
  bor,
  lxor,
  bxor,
  maxloc,
  minloc,
  replace,
  no_op
};
inline constexpr int operations = static_cast<int>(Operation::no_op) + 1;

using Reduction = void(const void* in, void* inout, std::size_t count);

// By operation, and null where that is not defined.
using Reductions = std::array<Reduction*, operations>;

template <class T>
struct Complex {
  T real, imaginary;
};

template <class Value, class Index>
struct Located {
  Value value;
  Index index;
};

namespace reductions {

extern const Reductions none, int8, int16, int32, int64, uint8, uint16, uint32, uint64;
extern const Reductions fortran_int32, logical8, logical32;
extern const Reductions real, double_real, long_real, complex, double_complex, long_complex;
extern const Reductions short_int, int_int, long_int, float_int, double_int, long_double_int;
extern const Reductions float_float, double_double;

}  // namespace reductions
}  // namespace lapse::interface
