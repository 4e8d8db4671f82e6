#include "interface/datatypes/reductions.hpp"

#include <concepts>

namespace lapse::interface::reductions {
namespace {

using enum Operation;

template <Operation operation, class T>
T combine(T a, T b) {
  if constexpr (operation == max) return b > a ? b : a;
  if constexpr (operation == min) return b < a ? b : a;
  if constexpr (operation == land) return a && b;
  if constexpr (operation == lor) return a || b;
  if constexpr (operation == lxor) return !a != !b;
  if constexpr (operation == band) return a & b;
  if constexpr (operation == bor) return a | b;
  if constexpr (operation == bxor) return a ^ b;
  // Integers wrap around.
  using Wide = std::conditional_t<std::integral<T>, std::uint64_t, T>;
  if constexpr (operation == sum) return static_cast<T>(static_cast<Wide>(a) + static_cast<Wide>(b));
  if constexpr (operation == prod) return static_cast<T>(static_cast<Wide>(a) * static_cast<Wide>(b));
}

template <Operation operation, class T>
void accumulate(const T& a, T& b) {
  b = combine<operation>(a, b);
}

template <Operation operation, class T>
void accumulate(const Complex<T>& a, Complex<T>& b) {
  if constexpr (operation == sum) {
    b = {a.real + b.real, a.imaginary + b.imaginary};
  } else {
    b = {a.real * b.real - a.imaginary * b.imaginary, a.real * b.imaginary + a.imaginary * b.real};
  }
}

// Member by member, since the last item's padding may lie outside the buffer.
template <Operation operation, class Value, class Index>
void accumulate(const Located<Value, Index>& a, Located<Value, Index>& b) {
  const bool better = operation == maxloc ? a.value > b.value : a.value < b.value;
  if (better || (a.value == b.value && a.index < b.index)) {
    b.value = a.value;
    b.index = a.index;
  }
}

template <Operation operation, class T>
void reduce(const void* in, void* inout, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    accumulate<operation>(static_cast<const T*>(in)[i], static_cast<T*>(inout)[i]);
  }
}

template <class T, Operation... defined>
constexpr Reductions table() {
  Reductions result{};
  ((result[static_cast<int>(defined)] = reduce<defined, T>), ...);
  return result;
}

template <class T>
constexpr Reductions integers = table<T, max, min, sum, prod, band, bor, bxor, land, lor, lxor>();
template <class T>
constexpr Reductions logicals = table<T, land, lor, lxor>();
template <class T>
constexpr Reductions reals = table<T, max, min, sum, prod>();
template <class T>
constexpr Reductions complexes = table<Complex<T>, sum, prod>();
template <class Value, class Index>
constexpr Reductions pairs = table<Located<Value, Index>, maxloc, minloc>();

}  // namespace

const Reductions none{};
const Reductions int8 = integers<std::int8_t>, uint8 = integers<std::uint8_t>;
const Reductions int16 = integers<std::int16_t>, uint16 = integers<std::uint16_t>;
const Reductions int32 = integers<std::int32_t>, uint32 = integers<std::uint32_t>;
const Reductions int64 = integers<std::int64_t>, uint64 = integers<std::uint64_t>;
const Reductions fortran_int32 = table<std::int32_t, max, min, sum, prod, band, bor, bxor>();
const Reductions logical8 = logicals<std::uint8_t>, logical32 = logicals<std::int32_t>;
const Reductions real = reals<float>, complex = complexes<float>;
const Reductions double_real = reals<double>, double_complex = complexes<double>;
const Reductions long_real = reals<long double>, long_complex = complexes<long double>;
const Reductions short_int = pairs<short, int>, int_int = pairs<int, int>, long_int = pairs<long, int>;
const Reductions float_int = pairs<float, int>, double_int = pairs<double, int>;
const Reductions long_double_int = pairs<long double, int>;
const Reductions float_float = pairs<float, float>, double_double = pairs<double, double>;

}  // namespace lapse::interface::reductions
