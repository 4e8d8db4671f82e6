#include "interface/datatypes/op.hpp"

#include <climits>

#include "interface/api/arguments.hpp"
#include "interface/api/bodies.hpp"
#include "interface/datatypes/predefined.hpp"
#include "interface/runtime/rank.hpp"

// In the order of `Operation`.
// clang-format off
#define LAPSE_OPERATIONS(X) \
  X(null, "MPI_OP_NULL") \
  X(max, "MPI_MAX") \
  X(min, "MPI_MIN") \
  X(sum, "MPI_SUM") \
  X(prod, "MPI_PROD") \
  X(land, "MPI_LAND") \
  X(band, "MPI_BAND") \
  X(lor, "MPI_LOR") \
  X(bor, "MPI_BOR") \
  X(lxor, "MPI_LXOR") \
  X(bxor, "MPI_BXOR") \
  X(maxloc, "MPI_MAXLOC") \
  X(minloc, "MPI_MINLOC") \
  X(replace, "MPI_REPLACE") \
  X(no_op, "MPI_NO_OP")
// clang-format on

#define LAPSE_SYMBOL(id, name) \
  LAPSE_PREDEFINED(op, ompi_mpi_op_##id, static_cast<int>(lapse::interface::Operation::id))
LAPSE_OPERATIONS(LAPSE_SYMBOL)

namespace lapse::interface {
namespace {

struct PredefinedOp {
  Op op;
  const char* name;
  ompi_predefined_op_t* symbol;
};

#define LAPSE_ENTRY(id, name) {Op(Operation::id), name, &ompi_mpi_op_##id},
constexpr PredefinedOp table[operations] = {LAPSE_OPERATIONS(LAPSE_ENTRY)};

Reduction* reduction(const Op& op, const Datatype& type) {
  const Datatype* number = predefined_equivalent(type);
  return number ? (*predefined_datatypes()[number->number].reductions)[op.number] : nullptr;
}

}  // namespace

const Op& Op::of(MPI_Op handle) {
  if (!handle || handle == MPI_OP_NULL) refuse(MPI_ERR_OP, "the operation is null");
  return handle->predefined() ? table[handle->number].op : *static_cast<Op*>(handle);
}

MPI_Op Op::predefined_handle(int number) {
  return number >= 0 && number < operations ? &table[number].symbol->handle : nullptr;
}

const char* Op::predefined_name(int number) { return table[number].name; }

MPI_Op Op::handle() const { return predefined() ? predefined_handle(number) : const_cast<Op*>(this); }

void Op::check(const Datatype& type) const {
  if (!predefined() || reduction(*this, type)) return;
  refuse(MPI_ERR_OP, table[number].name, " is not defined for ",
         type.predefined() ? predefined_datatypes()[type.number].name : "derived datatypes");
}

void Op::apply(const void* in, void* inout, std::size_t count, const Datatype& type) const {
  if (predefined()) return reduction(*this, type)(in, inout, count);
  for (std::size_t done = 0; done < count; done += INT_MAX) {
    const MPI_Aint offset = static_cast<MPI_Aint>(done) * type.extent();
    int length = static_cast<int>(std::min<std::size_t>(count - done, INT_MAX));
    MPI_Datatype datatype = type.handle();
    void* from = Datatype::displaced(in, offset);
    void* to = Datatype::displaced(inout, offset);
    if (dispatcher_) {
      dispatcher_(from, to, &length, &datatype, function_);
    } else {
      function_(from, to, &length, &datatype);
    }
  }
}

void Op::dispatch_to(MPI_User_function* function) {
  dispatcher_ = reinterpret_cast<Dispatcher*>(reinterpret_cast<void (*)()>(function_));
  function_ = function;
}

void mpi::op_create(MPI_User_function* function, int commute, MPI_Op& op) {
  op = give_to_program(make<Op>(checked_pointer(function, "function"), commute != 0));
}

void mpi::op_free(MPI_Op& op) {
  if (Op::of(op).predefined()) refuse(MPI_ERR_OP, "a predefined operation cannot be freed");
  take_from_program(Op::of(op), op, MPI_OP_NULL);
}

void mpi::op_commutative(const Op& op, int& commute) { commute = op.commutative(); }

void mpi::reduce_local(const void* inbuf, void* inoutbuf, int count, const Datatype& type, const Op& op) {
  op.check(type);
  op.apply(inbuf, inoutbuf, count, type);
  endpoint().charge_reduction(count * type.size());
}

}  // namespace lapse::interface
