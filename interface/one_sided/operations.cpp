// Puts, gets and accumulations: their arguments are checked, and become an Access.
#include "interface/api/arguments.hpp"
#include "interface/api/bodies.hpp"
#include "interface/one_sided/type_description.hpp"
#include "interface/one_sided/window.hpp"

namespace lapse::interface {
namespace {

using namespace one_sided;
using Kind = Header::Kind;

Items items(const void* address, int count, const Datatype& type) {
  return {const_cast<void*>(address), static_cast<std::size_t>(count), &type};  // only results are written
}

void check_fit(const Items& from, const Items& to) {
  if (from.bytes() > to.bytes())
    refuse(MPI_ERR_TRUNCATE, "the data have ", from.bytes(), " bytes, but there is room for only ",
           to.bytes());
}

// Collects an access from the arguments, in the order: operation, operand, result.
class Builder {
 public:
  Builder(Window& window, int target, MPI_Aint displacement, int count, const Datatype& type)
      : window_(window) {
    access_.target = target == MPI_PROC_NULL ? target : checked_rank(target, window.comm().size(), "target");
    access_.displacement = displacement;
    access_.data = items(nullptr, count, type);
  }

  Builder& put(const Items& operand) {
    if (access_.target != MPI_PROC_NULL) check_fit(operand, access_.data);
    access_.operand = operand;
    return *this;
  }

  Builder& accumulate(const Items& operand, const Op& op) {
    if (!op.predefined()) refuse(MPI_ERR_OP, "one-sided communication takes only predefined operations");
    access_.operation = static_cast<Operation>(op.number);
    if (access_.operation == Operation::no_op) refuse(MPI_ERR_OP, "MPI_NO_OP is only for calls that fetch");
    if (access_.operation != Operation::replace && operand.bytes() != 0) {
      access_.element = element_of(*access_.data.type);
      if (!access_.element || access_.element != element_of(*operand.type))
        refuse(MPI_ERR_ARG, "both datatypes must be made of one and the same predefined datatype");
      op.check(*access_.element);
    }
    return put(operand);
  }

  // MPI_NO_OP has no operand, whatever the arguments say.
  Builder& accumulate_unless_no_op(const void* address, int count, MPI_Datatype datatype, const Op& op) {
    if (op.handle() == MPI_NO_OP) return *this;
    const Datatype& type = Datatype::committed(datatype);
    checked_count(count, "origin_count");
    if (access_.target != MPI_PROC_NULL) check_buffer(address, count, type);
    return accumulate(items(address, count, type), op);
  }

  Builder& get(const Items& result) {
    if (access_.target != MPI_PROC_NULL) check_fit(access_.data, result);
    if (access_.target != MPI_PROC_NULL)
      check_buffer(result.address, static_cast<int>(result.count), *result.type);
    access_.kind = Kind::fetch;
    if (!access_.operand) access_.operation = Operation::no_op;
    access_.result = result;
    return *this;
  }

  Builder& only_if(const Items& expected) {
    access_.kind = Kind::compare_and_swap;
    access_.expected = expected;
    return *this;
  }

  void issue() const { window_.origin.issue(access_, nullptr); }

  MPI_Request request() const {
    Ref<HeldRequest> request = make<HeldRequest>(window_.comm());
    window_.origin.issue(access_, request);
    return give_to_program(std::move(request));
  }

 private:
  Window& window_;
  Access access_;
};

}  // namespace

void mpi::put(const void* origin, int count, const Datatype& type, int target, MPI_Aint displacement,
              int target_count, const Datatype& target_type, Window& win) {
  Builder(win, target, displacement, target_count, target_type).put(items(origin, count, type)).issue();
}

void mpi::get(void* origin, int count, const Datatype& type, int target, MPI_Aint displacement,
              int target_count, const Datatype& target_type, Window& win) {
  Builder(win, target, displacement, target_count, target_type).get(items(origin, count, type)).issue();
}

void mpi::accumulate(const void* origin, int count, const Datatype& type, int target, MPI_Aint displacement,
                     int target_count, const Datatype& target_type, const Op& op, Window& win) {
  Builder(win, target, displacement, target_count, target_type)
      .accumulate(items(origin, count, type), op)
      .issue();
}

void mpi::get_accumulate(const void* origin, int count, MPI_Datatype type, void* result, int result_count,
                         const Datatype& result_type, int target, MPI_Aint displacement, int target_count,
                         const Datatype& target_type, const Op& op, Window& win) {
  Builder(win, target, displacement, target_count, target_type)
      .accumulate_unless_no_op(origin, count, type, op)
      .get(items(result, result_count, result_type))
      .issue();
}

void mpi::fetch_and_op(const void* origin, void* result, const Datatype& type, int target,
                       MPI_Aint displacement, const Op& op, Window& win) {
  get_accumulate(origin, 1, type.handle(), result, 1, type, target, displacement, 1, type, op, win);
}

void mpi::compare_and_swap(const void* origin, const void* compare, void* result, const Datatype& type,
                           int target, MPI_Aint displacement, Window& win) {
  if (!type.predefined() || !type.contiguous(1)) refuse(MPI_ERR_TYPE, "the datatype must be a basic one");
  if (target != MPI_PROC_NULL) {
    check_buffer(origin, 1, type);
    check_buffer(compare, 1, type);
  }
  Builder(win, target, displacement, 1, type)
      .put(items(origin, 1, type))
      .get(items(result, 1, type))
      .only_if(items(compare, 1, type))
      .issue();
}

void mpi::rput(const void* origin, int count, const Datatype& type, int target, MPI_Aint displacement,
               int target_count, const Datatype& target_type, Window& win, MPI_Request& request) {
  request =
      Builder(win, target, displacement, target_count, target_type).put(items(origin, count, type)).request();
}

void mpi::rget(void* origin, int count, const Datatype& type, int target, MPI_Aint displacement,
               int target_count, const Datatype& target_type, Window& win, MPI_Request& request) {
  request =
      Builder(win, target, displacement, target_count, target_type).get(items(origin, count, type)).request();
}

void mpi::raccumulate(const void* origin, int count, const Datatype& type, int target, MPI_Aint displacement,
                      int target_count, const Datatype& target_type, const Op& op, Window& win,
                      MPI_Request& request) {
  request = Builder(win, target, displacement, target_count, target_type)
                .accumulate(items(origin, count, type), op)
                .request();
}

void mpi::rget_accumulate(const void* origin, int count, MPI_Datatype type, void* result, int result_count,
                          const Datatype& result_type, int target, MPI_Aint displacement, int target_count,
                          const Datatype& target_type, const Op& op, Window& win, MPI_Request& request) {
  request = Builder(win, target, displacement, target_count, target_type)
                .accumulate_unless_no_op(origin, count, type, op)
                .get(items(result, result_count, result_type))
                .request();
}

}  // namespace lapse::interface
