#include "interface/datatypes/predefined.hpp"

#include "interface/mpi/error.hpp"

// Number in Fortran, symbol, name, reductions, layout.
#define LAPSE_DATATYPES(X)                                                                                  \
  X(0, ompi_mpi_datatype_null, "MPI_DATATYPE_NULL", none, nothing())                                        \
  X(1, ompi_mpi_byte, "MPI_BYTE", uint8, basic<char>())                                                     \
  X(2, ompi_mpi_packed, "MPI_PACKED", none, basic<char>())                                                  \
  X(3, ompi_mpi_ub, "MPI_UB", none, bound(&Layout::upper_is_set))                                           \
  X(4, ompi_mpi_lb, "MPI_LB", none, bound(&Layout::lower_is_set))                                           \
  X(5, ompi_mpi_character, "MPI_CHARACTER", uint8, basic<char>())                                           \
  X(6, ompi_mpi_logical, "MPI_LOGICAL", logical32, basic<int>())                                            \
  X(7, ompi_mpi_integer, "MPI_INTEGER", fortran_int32, basic<int>())                                        \
  X(8, ompi_mpi_integer1, "MPI_INTEGER1", int8, basic<int8_t>())                                            \
  X(9, ompi_mpi_integer2, "MPI_INTEGER2", int16, basic<int16_t>())                                          \
  X(10, ompi_mpi_integer4, "MPI_INTEGER4", fortran_int32, basic<int32_t>())                                 \
  X(11, ompi_mpi_integer8, "MPI_INTEGER8", int64, basic<int64_t>())                                         \
  X(12, ompi_mpi_integer16, "MPI_INTEGER16", none, nothing())                                               \
  X(13, ompi_mpi_real, "MPI_REAL", real, basic<float>())                                                    \
  X(14, ompi_mpi_real4, "MPI_REAL4", real, basic<float>())                                                  \
  X(15, ompi_mpi_real8, "MPI_REAL8", double_real, basic<double>())                                          \
  X(16, ompi_mpi_real16, "MPI_REAL16", long_real, basic<__int128_t>())                                      \
  X(17, ompi_mpi_dblprec, "MPI_DOUBLE_PRECISION", double_real, basic<double>())                             \
  X(18, ompi_mpi_cplex, "MPI_COMPLEX", complex, basic<Complex<float>>())                                    \
  X(19, ompi_mpi_complex8, "MPI_COMPLEX8", complex, basic<Complex<float>>())                                \
  X(20, ompi_mpi_complex16, "MPI_COMPLEX16", double_complex, basic<Complex<double>>())                      \
  X(21, ompi_mpi_complex32, "MPI_COMPLEX32", long_complex, basic<Complex<__int128_t>>())                    \
  X(22, ompi_mpi_dblcplex, "MPI_DOUBLE_COMPLEX", double_complex, basic<Complex<double>>())                  \
  X(23, ompi_mpi_2real, "MPI_2REAL", float_float, pair<float, float>())                                     \
  X(24, ompi_mpi_2dblprec, "MPI_2DOUBLE_PRECISION", double_double, pair<double, double>())                  \
  X(25, ompi_mpi_2integer, "MPI_2INTEGER", int_int, pair<int, int>())                                       \
  X(26, ompi_mpi_2cplex, "MPI_2COMPLEX", none, pair<Complex<float>, Complex<float>>())                      \
  X(27, ompi_mpi_2dblcplex, "MPI_2DOUBLE_COMPLEX", none, pair<Complex<double>, Complex<double>>())          \
  X(28, ompi_mpi_real2, "MPI_REAL2", none, nothing())                                                       \
  X(29, ompi_mpi_logical1, "MPI_LOGICAL1", int8, basic<int8_t>())                                           \
  X(30, ompi_mpi_logical2, "MPI_LOGICAL2", int16, basic<int16_t>())                                         \
  X(31, ompi_mpi_logical4, "MPI_LOGICAL4", logical32, basic<int32_t>())                                     \
  X(32, ompi_mpi_logical8, "MPI_LOGICAL8", int64, basic<int64_t>())                                         \
  X(33, ompi_mpi_wchar, "MPI_WCHAR", none, basic<wchar_t>())                                                \
  X(34, ompi_mpi_char, "MPI_CHAR", int8, basic<char>())                                                     \
  X(35, ompi_mpi_unsigned_char, "MPI_UNSIGNED_CHAR", uint8, basic<char>())                                  \
  X(36, ompi_mpi_signed_char, "MPI_SIGNED_CHAR", int8, basic<char>())                                       \
  X(37, ompi_mpi_short, "MPI_SHORT", int16, basic<short>())                                                 \
  X(38, ompi_mpi_unsigned_short, "MPI_UNSIGNED_SHORT", uint16, basic<short>())                              \
  X(39, ompi_mpi_int, "MPI_INT", int32, basic<int>())                                                       \
  X(40, ompi_mpi_unsigned, "MPI_UNSIGNED", uint32, basic<int>())                                            \
  X(41, ompi_mpi_long, "MPI_LONG", int64, basic<CLong>())                                                   \
  X(42, ompi_mpi_unsigned_long, "MPI_UNSIGNED_LONG", uint64, basic<CUnsignedLong>())                        \
  X(43, ompi_mpi_long_long_int, "MPI_LONG_LONG_INT", int64, basic<long>())                                  \
  X(44, ompi_mpi_unsigned_long_long, "MPI_UNSIGNED_LONG_LONG", uint64, basic<long>())                       \
  X(45, ompi_mpi_float, "MPI_FLOAT", real, basic<float>())                                                  \
  X(46, ompi_mpi_double, "MPI_DOUBLE", double_real, basic<double>())                                        \
  X(47, ompi_mpi_long_double, "MPI_LONG_DOUBLE", long_real, basic<long double>())                           \
  X(48, ompi_mpi_float_int, "MPI_FLOAT_INT", float_int, pair<float, int>())                                 \
  X(49, ompi_mpi_double_int, "MPI_DOUBLE_INT", double_int, pair<double, int>())                             \
  X(50, ompi_mpi_longdbl_int, "MPI_LONG_DOUBLE_INT", long_double_int, pair<long double, int>())             \
  X(51, ompi_mpi_long_int, "MPI_LONG_INT", long_int, pair<CLong, int>())                                    \
  X(52, ompi_mpi_2int, "MPI_2INT", int_int, pair<int, int>())                                               \
  X(53, ompi_mpi_short_int, "MPI_SHORT_INT", short_int, pair<short, int>())                                 \
  X(54, ompi_mpi_cxx_bool, "MPI_CXX_BOOL", logical8, basic<bool>())                                         \
  X(55, ompi_mpi_cxx_cplex, "MPI_CXX_FLOAT_COMPLEX", complex, basic<Complex<float>>())                      \
  X(56, ompi_mpi_cxx_dblcplex, "MPI_CXX_DOUBLE_COMPLEX", double_complex, basic<Complex<double>>())          \
  X(57, ompi_mpi_cxx_ldblcplex, "MPI_CXX_LONG_DOUBLE_COMPLEX", long_complex, basic<Complex<long double>>()) \
  X(58, ompi_mpi_int8_t, "MPI_INT8_T", int8, basic<int8_t>())                                               \
  X(59, ompi_mpi_uint8_t, "MPI_UINT8_T", uint8, basic<uint8_t>())                                           \
  X(60, ompi_mpi_int16_t, "MPI_INT16_T", int16, basic<int16_t>())                                           \
  X(61, ompi_mpi_uint16_t, "MPI_UINT16_T", uint16, basic<uint16_t>())                                       \
  X(62, ompi_mpi_int32_t, "MPI_INT32_T", int32, basic<int32_t>())                                           \
  X(63, ompi_mpi_uint32_t, "MPI_UINT32_T", uint32, basic<uint32_t>())                                       \
  X(64, ompi_mpi_int64_t, "MPI_INT64_T", int64, basic<int64_t>())                                           \
  X(65, ompi_mpi_uint64_t, "MPI_UINT64_T", uint64, basic<uint64_t>())                                       \
  X(66, ompi_mpi_aint, "MPI_AINT", int64, basic<MPI_Aint>())                                                \
  X(67, ompi_mpi_offset, "MPI_OFFSET", int64, basic<MPI_Offset>())                                          \
  X(68, ompi_mpi_c_bool, "MPI_C_BOOL", logical8, basic<bool>())                                             \
  X(69, ompi_mpi_c_float_complex, "MPI_C_COMPLEX", complex, basic<Complex<float>>())                        \
  X(70, ompi_mpi_c_double_complex, "MPI_C_DOUBLE_COMPLEX", double_complex, basic<Complex<double>>())        \
  X(71, ompi_mpi_c_long_double_complex, "MPI_C_LONG_DOUBLE_COMPLEX", long_complex,                          \
    basic<Complex<long double>>())                                                                          \
  X(72, ompi_mpi_count, "MPI_COUNT", int64, basic<MPI_Count>())

#define LAPSE_SYMBOL(number, symbol, ...) LAPSE_PREDEFINED(datatype, symbol, number)
LAPSE_DATATYPES(LAPSE_SYMBOL)

namespace lapse::interface {
namespace {

constexpr Layout nothing() { return {}; }

constexpr Layout bound(bool Layout::* is_set) {
  Layout layout;
  layout.*is_set = true;
  return layout;
}

// Unlike the other integers of their size, these have 32 bits in external32.
enum class CLong : long {};
enum class CUnsignedLong : unsigned long {};

template <class T>
constexpr Layout basic() {
  Layout layout{
      .size = sizeof(T), .elements = 1, .upper = sizeof(T), .true_upper = sizeof(T), .alignment = alignof(T)};
  layout.width = requires(T number) { number.imaginary; } ? sizeof(T) / 2 : sizeof(T);
  if (std::same_as<T, CLong>) layout.coding = Coding::narrowed;
  if (std::same_as<T, CUnsignedLong>) layout.coding = Coding::narrowed_unsigned;
  if (std::same_as<T, long double> || std::same_as<T, Complex<long double>>) layout.coding = Coding::extended;
  return layout;
}

template <class T>
constexpr Datatype member{{Handle::unnumbered, 0}, basic<T>()};

template <class Value, class Index>
constexpr Layout pair_of(std::span<const Block, 2> blocks) {
  const MPI_Aint second = blocks[1].displacement;
  return {.blocks = blocks,
          .size = sizeof(Value) + sizeof(Index),
          .elements = 2,
          .upper = sizeof(Located<Value, Index>),
          .true_upper = second + MPI_Aint{sizeof(Index)},
          .alignment = alignof(Located<Value, Index>),
          .dense = second == sizeof(Value)};
}

template <class Value, class Index>
constexpr Block members[] = {{0, 1, &member<Value>},
                             {std::max(sizeof(Value), alignof(Index)), 1, &member<Index>}};

template <class Value, class Index>
constexpr Layout pair() {
  return pair_of<Value, Index>(members<Value, Index>);
}

#define LAPSE_ENTRY(number, symbol, name, arithmetic, ...) \
  {{{number, 0}, __VA_ARGS__}, name, &(symbol), &reductions::arithmetic},
constexpr PredefinedDatatype table[] = {LAPSE_DATATYPES(LAPSE_ENTRY)};

}  // namespace

std::span<const PredefinedDatatype> predefined_datatypes() { return table; }

const Datatype& Datatype::of(MPI_Datatype handle) {
  if (!handle || handle->number == 0) refuse(MPI_ERR_TYPE, "the datatype is null");
  return handle->predefined() ? table[handle->number].type : *static_cast<Datatype*>(handle);
}

const Datatype& Datatype::committed(MPI_Datatype handle) {
  const Datatype& type = of(handle);
  if (!type.committed_) refuse(MPI_ERR_TYPE, "the datatype was not committed with MPI_Type_commit");
  return type;
}

MPI_Datatype Datatype::handle() const {
  return predefined() ? &table[number].symbol->handle : const_cast<Datatype*>(this);
}

}  // namespace lapse::interface
